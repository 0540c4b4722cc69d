/* Ways into the kernel for the tests. It is compiled with the kernel, in place of annealing.c. */
#include "annealing.c"

/* The kernel is compiled to call these two for its memory. A negative allowance never runs out. */
#undef calloc
#undef realloc
void *calloc(size_t, size_t), *realloc(void *, size_t);
long allocations_left = -1;

static bool may_allocate(void) {
    return allocations_left < 0 || (allocations_left && allocations_left--);
}
void *rationed_calloc(size_t count, size_t size) {
    return may_allocate() ? calloc(count, size) : NULL;
}
void *rationed_realloc(void *old, size_t size) {
    return may_allocate() ? realloc(old, size) : NULL;
}

typedef struct {
    Tableau tableau;
    Memory memory;
    double work;
} OwnTableau;

Tableau *new_tableau(int rows, int columns) {
    OwnTableau *own = calloc(1, sizeof *own);
    tableau_allocate(&own->tableau, &own->memory, rows, columns, &own->work);
    tableau_reset(&own->tableau, rows);
    return &own->tableau;
}

void free_tableau(OwnTableau *own) {
    memory_free(own->memory);
    free(own);
}

Variable *variables_of(Tableau *tableau) { return tableau->variables; }

/* Open a window on the whole plant, and judge these links there as a move to them would be. */
bool accepts(Chain *chain, const Link *links, int count, Totals *totals) {
    Window *w = &chain->window;
    if (!open_window(chain, 0, w->most_inside)) return false;
    window_clear_flows(w);
    for (const Link *link = links; link < links + count; link++) {
        if (chain->plant->route[PAIR(chain->plant, link->tail, link->head)] & LOCKED) continue;
        int arc = w->arc_between[w->place[link->tail] * w->size + w->place[link->head]];
        if (arc < 0) return false;
        window_set_flow(w, arc, link->flow);
    }
    EACH_NODE(node, w) node->is_barred = false;
    if (!solve_balances(w)) return false;
    window_bar_rivals(w, chain->state);
    *totals = window_totals(w, window_load_cost(w));
    return is_feasible(w);
}
