/* A window: the few nodes of a network that one visit may change, as a problem of their own.
 *
 * The nodes inside may be fed anew, by any outlet in the window. What lies downstream of them keeps
 * its flows, and its concentrations are followed. Where even that would be too much, the last
 * outlets followed may get no dirtier, so that the rest of the network cannot be harmed.
 */
#pragma once

#include "scenarios.h"

typedef struct {
    int row, owner, reject; /* its row in the plant; its node and second outlet in the window */
    bool is_inside;         /* its feeds are free, as a discharge's always are */
    bool is_followed;       /* its inlet is balanced here, and with it any outlets */
    bool is_donor;          /* its outlet has free arcs */
    bool is_barred;         /* a treatment that is to stay or become unused */
    bool is_wet;
    int unknown;                /* its place among the wet, followed outlets, or -1 */
    double fixed_in, fixed_out; /* by links that are no arcs */
    double inflow, outflow;
    double least, most;  /* of the inflow; or of the outflow, where no inlet is followed */
    double size;         /* the flow that passed it when the window was opened, or a guess */
    double allowed_miss; /* the input may itself miss a limit by a hair */
    Cost cost;           /* of a treatment, and */
    double paid;         /* the inflow that it is built for in other scenarios */
    bool has_built_rival;
    double spare_inlets, spare_outlets; /* for the arcs that are not paid */
    /* By contaminant: */
    double *fixed_mass, *mass, *quality, *max_out;
    double *guess; /* the quality that a dry outlet is held to */
    bool *binds;   /* which of its inlet and then outlet limits have been near */
} Node;

/* A connection that the window has, or could have. */
typedef struct {
    int tail, head;
    double flow, opening_flow;
    double capacity;
    double span;  /* the most that it could carry, at the nodes' present flows */
    double reach; /* and the most before its inlet's limits stop it */
    Cost cost;
    double paid;     /* the largest flow that other scenarios send through it */
    double least;    /* the least flow that it may carry, if any */
    double crowding; /* its charge at a port limit, in flaws */
    bool is_free;    /* it costs nothing to have */
    bool is_counted, is_fresh, is_backward, is_listed;
    double move_limit, last_step;
} Arc;

typedef struct {
    const Plant *plant;
    const Scenarios *scenarios;
    Random *random;
    double *work;
    double weight;   /* of its freshwater and operating cost */
    bool *is_wanted; /* by row: those that the next window is to hold, whatever its size */
    int most_inside, most_nodes, most_flows;

    int size, *place; /* `place` has each row's node, or -1 */
    Node *nodes;
    int arc_count, *arc_between; /* by pair of nodes, or -1 */
    Arc *arcs;
    int listed_count, *listed; /* the arcs that carry water, or may */
    int frozen_count;
    Link *frozen; /* between nodes: links that keep their flow, but not their quality */
    int kept_count;
    Link *kept; /* between rows: all links that are no arcs */
    Totals outside;

    int unknowns;
    double *inverse; /* by contaminant: how much of what one outlet adds reaches each other one */
    double *scratch;
    bool *is_trap; /* by unknown: whether it closes a loop with no way out */
} Window;

/* All but `kept`, which grows with the chain's room. False if it would be too large. */
bool window_allocate(Window *window, Memory *memory, int most_inside);

/* Open a window of about `size` inlets round a node. Only rows in `territory` may change, if that
 * is given. False if it holds nothing to change, or too much. */
bool window_open(Window *window, const State *state, int seed, int size,
                 const unsigned char *territory, const int *rank);

/* Once the opening flows have been balanced: the totals of all that the window leaves alone. */
void window_measure_outside(Window *window, const State *state);

/* The network with the window's flows, which have been balanced, in place of its own. `kept` and
 * `next` must have room for the kept links and the listed arcs. It is not added up. */
void window_close(const Window *window, const State *state, State *next);

void window_set_flow(Window *window, int arc, double flow);
void window_clear_flows(Window *window);
void window_restore_flows(Window *window);

/* The totals of the whole network. `load_cost` is that of what the window discharges. */
Totals window_totals(Window *window, double load_cost);
double window_load_cost(const Window *window);

/* Choose what each outlet is taken to give while it is dry, and how far each arc reaches. */
void window_guess(Window *window, bool at_limits);
void window_measure_reach(Window *window);

/* Bar the treatments whose rivals are in use, and all but one of any unused rivals. */
void window_bar_rivals(Window *window, const State *state);

/* Between two nodes of the window, either of which may be -1; or NULL. */
static inline Arc *arc_between(const Window *w, int tail, int head) {
    int number = tail < 0 || head < 0 ? -1 : w->arc_between[tail * w->size + head];
    return number < 0 ? NULL : &w->arcs[number];
}

static inline bool is_too_small(const Window *window, const Arc *arc, double flow) {
    return flow < least_allowed(window->plant, arc->least);
}

static inline bool is_open(const Window *window, const Arc *arc) {
    const Node *nodes = window->nodes;
    return !nodes[nodes[arc->tail].owner].is_barred && !nodes[arc->head].is_barred;
}

/* The listed arcs and then the frozen links, by number. */
static inline Link link_at(const Window *w, int n) {
    if (n >= w->listed_count) return w->frozen[n - w->listed_count];
    const Arc *arc = &w->arcs[w->listed[n]];
    return (Link){arc->tail, arc->head, arc->flow};
}

static inline int role_of(const Window *window, const Node *node) {
    return window->plant->role[node->row];
}

#define EACH_NODE(node, window)                                                                    \
    for (Node *node = (window)->nodes; node < (window)->nodes + (window)->size; node++)
