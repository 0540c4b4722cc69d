#include "scenarios.h"

void scenarios_allocate(Scenarios *all, Memory *memory, const Plant *plants, int count) {
    size_t size = plants->size;
    ALLOCATE(memory, all->each, count);
    ALLOCATE(memory, all->pipe_in_question, count > 1 ? size * size : 0);
    ALLOCATE(memory, all->node_in_question, size);
    ALLOCATE(memory, all->inlets, size);
    ALLOCATE(memory, all->outlets, size);
    ALLOCATE(memory, all->tails, size);
    ALLOCATE(memory, all->peak, size);
    if (memory->has_failed) return;
    all->count = count, all->active = all->each;
    EACH_SCENARIO(scenario, all) {
        scenario->plant = plants++;
        state_allocate(&scenario->state, memory, scenario->plant);
        state_allocate(&scenario->saved, memory, scenario->plant);
    }
}

/* A leader with no share of the year, such as a stoppage, says nothing of the others' water. */
static double spoken_for(const Scenarios *all) {
    double share = 0;
    EACH_SCENARIO(scenario, all) share += scenario->is_waiting * scenario->plant->weight;
    return all->leader && all->leader->plant->weight > 0 ? share : 0;
}

double scenarios_weight(const Scenarios *all) {
    return all->active->plant->weight + (all->active == all->leader ? spoken_for(all) : 0);
}

double inflow_elsewhere(const Scenarios *all, int row) {
    double most = 0;
    EACH_SCENARIO(scenario, all) {
        if (scenario != all->active && !(scenario->is_waiting && all->node_in_question[row]))
            most = most_of(most, scenario->state.inflow[row]);
    }
    return most;
}

static double capital_at(Cost cost, double flow) {
    cost.linear = 0;
    return cost_at(&cost, flow);
}

static int beyond_limit(int count, double limit) { return (int)most_of(count - limit, 0); }

/* The pipes into one node: each counts once, and is built for its largest flow. */
static void add_pipes(Scenarios *all, const State *own, int head, Totals *sum) {
    const Plant *plant = all->active->plant;
    int count = 0;
    EACH_SCENARIO(scenario, all) {
        const State *s = scenario == all->active ? own : &scenario->state;
        for (int n = s->first_feed[head]; n < s->first_feed[head + 1]; n++) {
            const Link *link = &s->links[n];
            if (link->flow <= all->peak[link->tail] || !claims(all, scenario, link)) continue;
            if (!all->peak[link->tail]) all->tails[count++] = link->tail;
            all->peak[link->tail] = link->flow;
        }
    }
    sum->flaws += beyond_limit(all->inlets[head] = count, plant->max_inlets[head]);
    while (count--) {
        int tail = all->tails[count];
        size_t pair = PAIR(plant, tail, head);
        sum->count += (plant->route[pair] & COUNTED) != 0;
        sum->flaws += all->peak[tail] < least_allowed(plant, plant->least_flow);
        if (plant->has_costs) sum->cost += capital_at(plant->pipe[pair], all->peak[tail]);
        all->outlets[tail]++;
        all->peak[tail] = 0;
    }
}

static void add_treatments(Scenarios *all, const State *own, Totals *sum) {
    const Plant *plant = all->active->plant;
    int built = 0;
    for (int row = 0; row < plant->size; row++) {
        if (!(plant->role[row] & TREATMENT)) continue;
        double flow = most_of(own->inflow[row], inflow_elsewhere(all, row));
        if (flow <= 0) continue;
        sum->cost += capital_at(plant->treatment[row], flow);
        for (int n = 0; n < built; n++)
            sum->flaws += (plant->route[PAIR(plant, row, all->tails[n])] & RIVALS) != 0;
        all->tails[built++] = row;
    }
}

double scenarios_add_up(Scenarios *all, State *own) {
    const Plant *plant = all->active->plant;
    if (all->count == 1 && !plant->has_port_limits) return 0;
    Totals sum = {0};
    double links = 0;
    EACH_SCENARIO(scenario, all) {
        const State *s = scenario == all->active ? own : &scenario->state;
        double weight = scenario->plant->weight;
        double more = scenario == all->leader ? spoken_for(all) : 0;
        Totals now = s->running, before = scenario->saved.running;
        sum.flaws += now.flaws;
        sum.freshwater += weight * now.freshwater + more * (now.freshwater - before.freshwater);
        sum.cost += weight * now.cost + more * (now.cost - before.cost);
        sum.clutter += weight * now.clutter;
        links += s->size;
    }
    CLEAR(all->outlets, plant->size);
    for (int row = 0; row < plant->size; row++) add_pipes(all, own, row, &sum);
    for (int row = 0; row < plant->size; row++)
        sum.flaws += beyond_limit(all->outlets[row], plant->max_outlets[row]);
    add_treatments(all, own, &sum);
    own->totals = sum;
    return 5 * links + (4.0 * all->count + 10) * plant->size + 40 * plant->has_costs * sum.count;
}
