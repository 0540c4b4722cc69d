#include "state.h"

#define NEW_LINK_CLUTTER 1e-6

void state_allocate(State *s, Memory *memory, const Plant *plant) {
    ALLOCATE(memory, s->first_feed, plant->size + 2);
    ALLOCATE(memory, s->first_taker, plant->size + 2);
    ALLOCATE(memory, s->inflow, plant->size);
    ALLOCATE(memory, s->outflow, plant->size);
    ALLOCATE(memory, s->quality, (size_t)plant->size * plant->contaminants);
}

void state_copy(State *to, const State *from, const Plant *plant) {
    to->size = from->size;
    to->totals = from->totals, to->running = from->running;
    COPY(to->links, from->links, from->size);
    COPY(to->first_feed, from->first_feed, plant->size + 1);
    COPY(to->takers, from->takers, from->size);
    COPY(to->first_taker, from->first_taker, plant->size + 1);
    COPY(to->inflow, from->inflow, plant->size);
    COPY(to->outflow, from->outflow, plant->size);
    COPY(to->quality, from->quality, (size_t)plant->size * plant->contaminants);
}

void state_set_links(State *s, const Plant *plant, const Link *links, int count) {
    CLEAR(s->first_feed, plant->size + 2);
    CLEAR(s->first_taker, plant->size + 2);
    CLEAR(s->inflow, plant->size);
    CLEAR(s->outflow, plant->size);
    /* A counting sort, by head and by tail. */
    for (int n = 0; n < count; n++) {
        s->first_feed[links[n].head + 2]++;
        s->first_taker[links[n].tail + 2]++;
    }
    for (int row = 0; row < plant->size; row++) {
        s->first_feed[row + 2] += s->first_feed[row + 1];
        s->first_taker[row + 2] += s->first_taker[row + 1];
    }
    for (int n = 0; n < count; n++) {
        s->links[s->first_feed[links[n].head + 1]++] = links[n];
        s->takers[s->first_taker[links[n].tail + 1]++] = links[n].head;
        s->inflow[links[n].head] += links[n].flow;
        s->outflow[links[n].tail] += links[n].flow;
    }
    s->size = count;
}

void state_sweep(State *s, const Plant *plant) {
    int contaminants = plant->contaminants;
    for (int row = 0; row < plant->size; row++) {
        if (!is_fed(plant, row) || s->outflow[row] <= 0) continue;
        int node = plant->owner[row];
        for (int k = 0; k < contaminants; k++) {
            double mass = 0, *quality = &s->quality[(size_t)row * contaminants + k];
            for (int n = s->first_feed[node]; n < s->first_feed[node + 1]; n++)
                mass += s->links[n].flow * s->quality[(size_t)s->links[n].tail * contaminants + k];
            mass = AT(plant, retained, row)[k] * mass + AT(plant, load, row)[k];
            *quality = least_of(*quality, mass / s->outflow[row] + AT(plant, supplied, row)[k]);
        }
    }
}

void state_add_up(State *s, const Plant *plant, const int *rank) {
    Totals sum = {0}, running = {0};
    for (const Link *link = s->links; link < s->links + s->size; link++) {
        int tail = link->tail, head = link->head, route = plant->route[PAIR(plant, tail, head)];
        sum.count += (route & COUNTED) != 0;
        sum.flaws += link->flow < least_allowed(plant, plant->least_flow);
        running.flaws += is_backward(plant, rank, tail, head);
        sum.freshwater += plant->role[tail] & FRESHWATER ? link->flow : 0;
        sum.clutter += (plant->role[head] & HAS_OUTLET ? link->flow : 0) +
                       !(route & EXISTING) * NEW_LINK_CLUTTER;
        if (!plant->has_costs) continue;
        Cost cost = plant->pipe[PAIR(plant, tail, head)];
        for (int k = 0; k < plant->contaminants; k++)
            cost.linear +=
                AT(plant, load_price, head)[k] * s->quality[(size_t)tail * plant->contaminants + k];
        sum.cost += cost_at(&cost, link->flow);
        running.cost += cost.linear * link->flow;
    }
    for (int row = 0; plant->has_costs && row < plant->size; row++) {
        sum.cost += cost_at(&plant->treatment[row], s->inflow[row]);
        running.cost += plant->treatment[row].linear * s->inflow[row];
    }
    sum.flaws += running.flaws;
    running.freshwater = sum.freshwater, running.clutter = sum.clutter;
    s->totals = sum, s->running = running;
}

/* Depth-first along the ACYCLIC feeds, without recursion: a node is ranked after its feeders. */
void state_rank(const State *s, const Plant *plant, Random *random, int *rank, int *scratch) {
    enum { UNSEEN = -2, OPEN = -1 };
    int size = plant->size, next = 0, *starts = scratch, *stack = scratch + size;
    for (int row = 0; row < size; row++) {
        int other = below(random, row + 1);
        starts[row] = starts[other], starts[other] = row;
        rank[row] = plant->role[row] & HAS_INLET ? UNSEEN : OPEN;
    }
    for (int n = 0; n < size; n++) {
        int depth = rank[starts[n]] == UNSEEN;
        stack[0] = starts[n];
        while (depth) {
            int node = stack[depth - 1], at = s->first_feed[node], end = s->first_feed[node + 1];
            rank[node] = OPEN;
            while (at < end && (rank[plant->owner[s->links[at].tail]] != UNSEEN ||
                                !(plant->route[PAIR(plant, s->links[at].tail, node)] & ACYCLIC)))
                at++;
            if (at < end) {
                stack[depth++] = plant->owner[s->links[at].tail];
            } else {
                rank[stack[--depth]] = next++;
            }
        }
    }
}
