#include "visits.h"

#include "charges.h"

/* A leader pays for all that it uses in its window, though other scenarios use it too. */
static void put_in_question(Chain *chain) {
    const Window *w = &chain->window;
    for (int n = 0; n < w->listed_count; n++) {
        const Arc *arc = &w->arcs[w->listed[n]];
        int tail = w->nodes[arc->tail].row, head = w->nodes[arc->head].row;
        chain->scenarios.pipe_in_question[PAIR(w->plant, tail, head)] = true;
        chain->scenarios.node_in_question[head] = true;
    }
    add_up(chain, chain->state);
}

bool open_window(Chain *chain, int seed, int size) {
    Window *w = &chain->window;
    Scenarios *all = &chain->scenarios;
    if (chain->rank || chain->plant->has_port_limits) turn_to(chain, all->active);
    chain->status.work += 1000;
    if (!window_open(w, chain->state, seed, size, chain->territory, chain->rank)) return false;
    if (all->active == all->leader) put_in_question(chain);
    set_charges(w);
    window_guess(w, false);
    if (!solve_balances(w)) return false;
    EACH_NODE(node, w) node->allowed_miss = least_of(miss_of(w, node), chain->plant->exact);
    window_bar_rivals(w, chain->state);
    window_measure_reach(w);
    window_measure_outside(w, chain->state);
    return true;
}

int some_node(Chain *chain, int role) {
    const State *state = chain->state;
    const Plant *plant = chain->plant;
    int chosen = below(&chain->random, plant->size);
    double total = 0;
    for (int row = 0; role && row < plant->size; row++)
        if ((plant->role[row] & role) && replaces(&chain->random, 1, &total)) chosen = row;
    if (total || !state->size) return chosen;
    const Link *link = &state->links[below(&chain->random, state->size)];
    return is_hub(plant, link->head) ? plant->owner[link->tail] : link->head;
}

int window_size(Chain *chain, double least, double most) {
    return (int)(log_uniform(&chain->random, least, most) + 0.5);
}

static bool walk_round(Chain *chain, int seed) {
    return open_window(chain, seed, window_size(chain, WALK_LEAST_INLETS, WALK_MOST_INLETS)) &&
           walk(chain);
}

/* Iterated local search: a large change is judged after small moves have made the best of it. */
static void excursion(Chain *chain, bool (*disturb)(Chain *, double), int seed, int size) {
    bool was_feasible = chain->status.is_feasible;
    double threshold = threshold_of(chain), temperature = chain->schedule.temperature;
    if (!open_window(chain, seed, was_feasible ? size : chain->window.most_inside)) return;
    /* A window cannot tell that a start has become feasible unless it holds every node. */
    for (int row = 0; !was_feasible && row < chain->plant->size; row++)
        if (chain->window.place[row] < 0 && !is_hub(chain->plant, row)) return;
    state_copy(&chain->saved, chain->state, chain->plant);
    double leeway = chain->schedule.leeway * exponential(&chain->random);
    if (!disturb(chain, threshold + leeway)) return;
    chain->schedule.temperature = 0;
    for (int failures = 0;
         failures < MENDING_FAILURES && energy_of(chain, chain->state->totals) > threshold;) {
        double before = energy_of(chain, chain->state->totals);
        walk_round(chain, chain->window.nodes[below(&chain->random, chain->window.size)].row);
        failures += energy_of(chain, chain->state->totals) > before - 1e-3;
    }
    chain->schedule.temperature = temperature;
    if (energy_of(chain, chain->state->totals) > threshold) state_swap(chain->state, &chain->saved);
}

void visit(Chain *chain, enum Neighbourhood neighbourhood) {
    int seed = some_node(chain, neighbourhood == KICK ? TREATMENT : 0);
    if (neighbourhood == WALK) walk_round(chain, seed);
    if (neighbourhood == THIN)
        excursion(chain, thin, seed, window_size(chain, THIN_LEAST_INLETS, THIN_MOST_INLETS));
    if (neighbourhood == REBUILD || neighbourhood == KICK)
        excursion(chain, neighbourhood == KICK ? kick : rebuild, seed,
                  window_size(chain, REBUILD_LEAST_INLETS, REBUILD_MOST_INLETS));
}
