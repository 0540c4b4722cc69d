#include "chain.h"

#define FLAW 4.0 /* in connections */

static double kinked(const Kink *kink, double value) {
    double over = value - kink->budget;
    return over * (over > 0 ? kink->beyond : kink->within);
}

double energy_of(const Chain *chain, Totals totals) {
    const Plant *plant = chain->plant;
    const Schedule *schedule = &chain->schedule;
    double energy = kinked(&schedule->count, totals.count) + FLAW * totals.flaws +
                    kinked(&schedule->expense, expense_of(plant, totals)) / chain->status.price;
    if (is_over_cap(plant, totals))
        energy += 1e4 * (capped_of(plant, totals) / (plant->cap + 1e-9) - 1);
    return energy;
}

Prices prices_at(const Chain *chain, Totals totals) {
    const Schedule *schedule = &chain->schedule;
    const Kink *count = &schedule->count, *expense = &schedule->expense;
    bool is_beyond = expense_of(chain->plant, totals) >= expense->budget * (1 - 1e-6);
    double slope = (is_beyond ? expense->beyond : expense->within) / chain->status.price;
    double connection = totals.count >= count->budget ? count->beyond : count->within;
    double unit = 1 / (slope + connection);
    return (Prices){
        .freshwater = chain->plant->expense_is_cost ? 0 : slope * unit,
        .cost = chain->plant->expense_is_cost ? slope * unit : 0,
        .connection = connection * unit,
        .flaw = FLAW * unit,
        .unit = unit,
    };
}

double threshold_of(Chain *chain) {
    if (!chain->status.is_feasible) return INFINITY;
    return energy_of(chain, chain->state->totals) +
           chain->schedule.temperature * exponential(&chain->random);
}

void add_up(Chain *chain, State *state) {
    state_add_up(state, chain->plant, chain->rank);
    chain->status.work += scenarios_add_up(&chain->scenarios, state);
}

void turn_to(Chain *chain, Scenario *scenario) {
    chain->scenarios.active = scenario;
    chain->plant = chain->window.plant = scenario->plant;
    chain->state = &scenario->state;
    if (chain->rank)
        state_rank(chain->state, chain->plant, &chain->random, chain->rank, chain->scratch);
    add_up(chain, chain->state);
}

static void grow(Memory *memory, State *state, int had, int room) {
    GROW(memory, state->links, had, room);
    GROW(memory, state->takers, had, room);
}

/* Make room for this many links, and for `spare` more if the arrays have to grow. */
static bool make_room(Chain *chain, int links, int spare) {
    Memory *memory = &chain->memory;
    int had = chain->status.room;
    if (links < had) return true;
    memory->has_failed |= links >= INT_MAX / 2 - spare;
    if (memory->has_failed) return false;
    int room = links + spare + 1;
    grow(memory, &chain->next, had, room), grow(memory, &chain->saved, had, room);
    EACH_SCENARIO(scenario, &chain->scenarios) {
        grow(memory, &scenario->state, had, room), grow(memory, &scenario->saved, had, room);
    }
    GROW(memory, chain->window.kept, had, room);
    GROW(memory, chain->records, had, room);
    GROW(memory, chain->status.expenses, had, room);
    if (memory->has_failed) return false;
    while (chain->status.room < room) chain->status.expenses[chain->status.room++] = INFINITY;
    return true;
}

/* All scenarios' links, with `own` for the active one's. Gives how many; `to` may be NULL. */
static int stack_links(const Chain *chain, const State *own, Link *to) {
    int count = 0, first_row = 0;
    EACH_SCENARIO(scenario, &chain->scenarios) {
        const State *s = scenario == chain->scenarios.active ? own : &scenario->state;
        for (int n = 0; to && n < s->size; n++) {
            Link link = s->links[n];
            to[count + n] = (Link){link.tail + first_row, link.head + first_row, link.flow};
        }
        count += s->size, first_row += chain->plant->size;
    }
    return count;
}

void record(Chain *chain, const State *state) {
    const Plant *plant = chain->plant;
    Totals totals = state->totals;
    if (chain->scenarios.leader || !make_room(chain, totals.count, totals.count)) return;
    Record *own = &chain->records[totals.count];
    double expense = expense_of(plant, totals), *expenses = chain->status.expenses;
    if (totals.flaws || is_over_cap(plant, totals)) return;
    for (int fewer = totals.count - 1; fewer >= 0; fewer--)
        if (expense > expenses[fewer] * (1 - plant->exact)) return;
    if (!(expense <= expenses[totals.count] * (1 + plant->round_off))) return;
    bool is_tied = own->links && expense >= expenses[totals.count] * (1 - plant->round_off);
    if (is_tied && totals.clutter > own->clutter - 1e-7) return;
    Link *links = realloc(own->links, (stack_links(chain, state, NULL) + 1) * sizeof *links);
    chain->memory.has_failed |= !links;
    if (!links) return;
    *own = (Record){stack_links(chain, state, links), links, totals.clutter};
    expenses[totals.count] = expense;
    for (int count = totals.count + 1; count < chain->status.room; count++) {
        if (isinf(expenses[count]) || expenses[count] < expense) continue;
        free(chain->records[count].links);
        chain->records[count] = (Record){0};
        expenses[count] = INFINITY;
    }
}

int report(Chain *chain) {
    chain->status.totals = chain->state->totals;
    return chain->memory.has_failed ? TOO_LARGE : 0;
}

bool move_if_within(Chain *chain, double threshold) {
    int links = chain->window.kept_count + chain->window.listed_count;
    if (!make_room(chain, links, links)) return false;
    window_close(&chain->window, chain->state, &chain->next);
    add_up(chain, &chain->next);
    record(chain, &chain->next);
    if (energy_of(chain, chain->next.totals) > threshold) return false;
    state_swap(chain->state, &chain->next);
    chain->status.is_feasible = true;
    return true;
}

static bool has_role(const Plant *plant, int row, int role) {
    return 0 <= row && row < plant->size && (plant->role[row] & role);
}

static bool has_a_pair_twice(const State *s, const Plant *plant, int *last_head) {
    for (int row = 0; row < plant->size; row++) last_head[row] = -1;
    for (const Link *link = s->links; link < s->links + s->size; link++) {
        if (last_head[link->tail] == link->head) return true;
        last_head[link->tail] = link->head;
    }
    return false;
}

/* Put one scenario's share of the stacked links into `next`. False if a pair is there twice. */
static bool unstack_links(Chain *chain, const Link *links, int count, int number) {
    int size = chain->plant->size, own = 0;
    for (const Link *link = links; link < links + count; link++)
        if (link->tail / size == number)
            chain->window.kept[own++] = (Link){link->tail % size, link->head % size, link->flow};
    state_set_links(&chain->next, chain->plant, chain->window.kept, own);
    return !has_a_pair_twice(&chain->next, chain->plant, chain->scratch);
}

static bool is_link(const Chain *chain, Link link) {
    int size = chain->plant->size, number = link.tail / size;
    return number < chain->scenarios.count && link.head / size == number &&
           least_of(link.tail, link.head) >= 0 && isfinite(link.flow) && link.flow >= 0 &&
           has_role(chain->plant, link.tail % size, HAS_OUTLET) &&
           has_role(chain->plant, link.head % size, HAS_INLET);
}

/* Go to a network with these stacked links and outlet concentrations. One that is not feasible is
 * only a start, which several scenarios cannot have. */
EXPORT int chain_set(Chain *chain, const Link *links, int count, const double *quality,
                     int is_feasible) {
    Scenarios *all = &chain->scenarios;
    size_t cells = (size_t)chain->plant->size * chain->plant->contaminants;
    int most = 0;
    if (count < 0 || (!is_feasible && all->count > 1)) return BAD_ARGUMENT;
    for (int n = 0; n < count; n++)
        if (!is_link(chain, links[n])) return BAD_ARGUMENT;
    for (int number = 0; number < all->count; number++) {
        int own = 0;
        for (int n = 0; n < count; n++) own += links[n].tail / chain->plant->size == number;
        most = own > most ? own : most;
    }
    if (!make_room(chain, most, most)) return TOO_LARGE;
    for (int number = 0; number < all->count; number++)
        if (!unstack_links(chain, links, count, number)) return BAD_ARGUMENT;
    for (int number = 0; number < all->count; number++) {
        unstack_links(chain, links, count, number);
        COPY(chain->next.quality, quality + number * cells, cells);
        state_swap(&all->each[number].state, &chain->next);
    }
    EACH_SCENARIO(scenario, all) turn_to(chain, scenario);
    chain->status.is_feasible = is_feasible;
    if (is_feasible) record(chain, chain->state);
    return report(chain);
}

/* Copy out the links of the record with some count, or with -1 the present ones. Gives how many. */
EXPORT int chain_get(const Chain *chain, int count, Link *links, int room) {
    if (count < -1 || count >= chain->status.room) return BAD_ARGUMENT;
    int size = count < 0 ? stack_links(chain, chain->state, NULL) : chain->records[count].size;
    if (size > room) return BAD_ARGUMENT;
    if (count < 0) return stack_links(chain, chain->state, links);
    if (size) COPY(links, chain->records[count].links, size);
    return size;
}

EXPORT void chain_free(Chain *chain) {
    for (int count = 0; count < chain->status.room; count++) free(chain->records[count].links);
    memory_free(chain->memory);
    free(chain);
}

/* Whether every index in the plant is in range, and membranes and rejects name each other. */
static bool is_well_formed(const Plant *plant) {
    for (int k = 0; k < plant->contaminants; k++)
        if (plant->alike[k] < 0 || plant->alike[k] > k) return false;
    for (int row = 0; row < plant->size; row++) {
        int owner = plant->owner[row], reject = plant->reject[row];
        if (owner != row && !has_role(plant, owner, TREATMENT)) return false;
        if (reject != -1 && (owner != row || reject == row ||
                             !has_role(plant, reject, HAS_OUTLET) || plant->owner[reject] != row))
            return false;
    }
    return plant->size > 0 && plant->size < INT_MAX / 8 && plant->contaminants >= 0;
}

/* Make a chain for the plants of `count` scenarios, which have the same rows. It changes up to
 * `most_inside` inlets at once, and has room for `links` at first. */
EXPORT int chain_new(const Plant *plant, int count, uint64_t seed, int most_inside, int links,
                     Chain **made) {
    if (count < 1 || most_inside < 1 || most_inside > SHRT_MAX || links < 0) return BAD_ARGUMENT;
    for (const Plant *each = plant; each < plant + count; each++)
        if (!is_well_formed(each) || each->size != plant->size || each->size > INT_MAX / count ||
            each->contaminants != plant->contaminants || each->has_costs != plant->has_costs)
            return BAD_ARGUMENT;
    Chain *chain = *made = calloc(1, sizeof *chain);
    if (!chain) return TOO_LARGE;
    Memory *memory = &chain->memory;
    Window *window = &chain->window;
    chain->plant = window->plant = plant;
    chain->random.state = seed;
    chain->status.price = 1;
    window->random = &chain->random;
    window->work = &chain->status.work;
    window->scenarios = &chain->scenarios;
    scenarios_allocate(&chain->scenarios, memory, plant, count);
    if (window_allocate(window, memory, most_inside) && make_room(chain, links, 0)) {
        int arcs = window->most_nodes * window->most_nodes;
        chain->state = &chain->scenarios.active->state;
        state_allocate(&chain->next, memory, plant);
        state_allocate(&chain->saved, memory, plant);
        programme_allocate(&chain->base, memory, window);
        programme_allocate(&chain->trial, memory, window);
        ALLOCATE(memory, chain->reduced_costs, arcs);
        ALLOCATE(memory, chain->base_costs, arcs);
        ALLOCATE(memory, chain->weights, arcs);
        ALLOCATE(memory, chain->best_arcs, arcs);
        ALLOCATE(memory, chain->best_flows, arcs);
        ALLOCATE(memory, chain->scratch, 2 * plant->size);
        if (plant->forbids_recycles) ALLOCATE(memory, chain->rank, plant->size);
        if (!memory->has_failed) return 0;
    }
    chain_free(chain);
    return TOO_LARGE;
}
