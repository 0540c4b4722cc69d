/* A whole network as the search holds it, and its totals. */
#pragma once

#include "memory.h"
#include "plant.h"
#include "random.h"

typedef struct {
    int tail, head;
    double flow;
} Link;

/* `count` is of the connections that count. A flaw is one that is too small, closes a forbidden
 * recycle or is beyond a port limit, or a treatment beside its rival. `clutter` breaks ties:
 * throughput, and then new connections. */
typedef struct {
    int count, flaws;
    double freshwater, cost, clutter;
} Totals;

typedef struct {
    int size;
    Link *links;               /* in order of their heads */
    int *first_feed;           /* for each row, where its links begin */
    int *takers, *first_taker; /* the heads again, in order of their tails */
    double *inflow, *outflow;
    double *quality; /* each outlet's concentrations, or more: dirtier water never helps */
    Totals totals;   /* of all scenarios, once `scenarios_add_up` has seen it */
    Totals running;  /* its own, without what is built */
} State;

/* All but `links` and `takers`, which grow with the chain's room. */
void state_allocate(State *state, Memory *memory, const Plant *plant);
void state_copy(State *to, const State *from, const Plant *plant);

/* Take these links, in any order. The qualities stay as they are. */
void state_set_links(State *state, const Plant *plant, const Link *links, int count);

/* One Gauss-Seidel sweep, which brings qualities that are too high nearer to the true ones. */
void state_sweep(State *state, const Plant *plant);

/* `rank` orders the nodes, and a link against it closes a recycle; NULL if those are allowed. */
void state_add_up(State *state, const Plant *plant, const int *rank);

/* A random topological order, in which only links that close a recycle run backwards. */
void state_rank(const State *state, const Plant *plant, Random *random, int *rank, int *scratch);

static inline void state_swap(State *first, State *second) {
    State spare = *first;
    *first = *second, *second = spare;
}

static inline double cost_at(const Cost *cost, double flow) {
    if (flow <= 0) return 0;
    double scaled = cost->scale ? cost->scale * pow(flow, cost->exponent) : 0;
    return cost->fixed + scaled + cost->linear * flow;
}

/* The same where the capital for a flow of `paid` has been spent. */
static inline double cost_beyond(const Cost *cost, double paid, double flow) {
    if (!paid) return cost_at(cost, flow);
    bool is_larger = cost->scale && flow > paid;
    double more = is_larger ? pow(flow, cost->exponent) - pow(paid, cost->exponent) : 0;
    return cost->scale * more + cost->linear * flow;
}

static inline double least_allowed(const Plant *plant, double least_flow) {
    return least_flow * (1 - plant->round_off);
}

static inline double expense_of(const Plant *plant, Totals totals) {
    return plant->expense_is_cost ? totals.cost : totals.freshwater;
}

/* The other figure, which `cap` bounds. */
static inline double capped_of(const Plant *plant, Totals totals) {
    return plant->expense_is_cost ? totals.freshwater : totals.cost;
}

static inline bool is_over_cap(const Plant *plant, Totals totals) {
    return capped_of(plant, totals) > plant->cap * (1 + 10 * plant->round_off);
}
