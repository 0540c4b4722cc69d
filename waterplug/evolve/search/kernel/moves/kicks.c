/* Large changes that no small move would make: starting a window anew, and changing which
 * treatments are used and where. Each only disturbs the flows; reweighting then mends them.
 */
#include "moves.h"

/* Where there is no such arc the water is lost, and the first programme makes up for it. */
static void add_flow(Window *w, int tail, int head, double flow) {
    Arc *arc = arc_between(w, tail, head);
    if (arc && (!arc->is_backward || flow < 0) && w->listed_count + 1 < w->most_flows)
        window_set_flow(w, (int)(arc - w->arcs), most_of(arc->flow + flow, 0));
}

/* A random treatment inside that is in use, or that is not; or -1. */
static int some_treatment(Window *w, bool is_used, int other) {
    int chosen = -1;
    double total = 0;
    EACH_NODE(node, w) {
        int at = (int)(node - w->nodes);
        if (at != other && node->is_inside && (role_of(w, node) & TREATMENT) && node->most > 0 &&
            (node->inflow > 0) == is_used && replaces(w->random, 1, &total))
            chosen = at;
    }
    return chosen;
}

static bool may_stay_unused(const Window *w, const Node *node) {
    return node->fixed_in <= 0 &&
           ((role_of(w, node) & IS_OPTIONAL) || (node->least <= 0 && !loss_of(w, node)));
}

static int swapped(const Window *w, int node, int first, int second) {
    const Node *nodes = w->nodes;
    int owner = nodes[node].owner, other = owner == first    ? second
                                           : owner == second ? first
                                                             : owner;
    return node == owner || nodes[other].reject < 0 ? other : nodes[other].reject;
}

/* Two nodes change places. */
static void exchange(Window *w, int first, int second) {
    window_clear_flows(w);
    for (const Arc *arc = w->arcs; arc < w->arcs + w->arc_count; arc++)
        if (arc->opening_flow > 0)
            add_flow(w, swapped(w, arc->tail, first, second), swapped(w, arc->head, first, second),
                     arc->opening_flow);
}

/* Send water through a treatment on its way: one arc's, all that leaves an outlet, or all that
 * enters a node. */
static void insert(Window *w, int treatment) {
    const Arc *chosen = NULL;
    double total = 0;
    for (int n = 0; n < w->listed_count; n++) {
        const Arc *arc = &w->arcs[w->listed[n]];
        if (arc_between(w, arc->tail, treatment) && replaces(w->random, sqrt(arc->flow), &total))
            chosen = arc;
    }
    if (!chosen) return;
    int kind = below(w->random, 3);
    double share = chance(w->random, 0.6) ? 1 : uniform(w->random);
    for (int n = w->listed_count; n--;) {
        const Arc *arc = &w->arcs[w->listed[n]];
        if (arc != chosen && !(kind == 1 && arc->tail == chosen->tail) &&
            !(kind == 2 && arc->head == chosen->head))
            continue;
        double flow = share * arc->flow;
        add_flow(w, arc->tail, arc->head, -flow);
        add_flow(w, arc->tail, treatment, flow);
        add_flow(w, treatment, arc->head, flow * w->plant->share[w->nodes[treatment].row]);
    }
}

/* Join a treatment's feeds straight to its takers. */
static void bypass(Window *w, int treatment) {
    for (int tail = 0; tail < w->size; tail++) {
        const Arc *in = arc_between(w, tail, treatment);
        for (int head = 0; in && in->opening_flow > 0 && tail != treatment && head < w->size;
             head++) {
            const Arc *out = arc_between(w, treatment, head);
            if (out && out->opening_flow > 0 && head != treatment)
                add_flow(w, tail, head,
                         in->opening_flow * out->opening_flow / w->nodes[treatment].inflow);
        }
    }
    for (int n = 0; n < w->listed_count; n++) {
        Arc *arc = &w->arcs[w->listed[n]];
        if (arc->head == treatment || w->nodes[arc->tail].owner == treatment) arc->flow = 0;
    }
}

static void unbar_all(Window *w) {
    EACH_NODE(node, w) node->is_barred = false;
}

bool kick(Chain *chain, double threshold) {
    Window *w = &chain->window;
    Random *random = &chain->random;
    int used = some_treatment(w, true, -1), unused = some_treatment(w, false, -1), forced = -1;
    int other = some_treatment(w, true, used), kind = below(random, 6);
    bool may_close = used >= 0 && may_stay_unused(w, &w->nodes[used]);
    unbar_all(w);
    if (kind <= 1 && may_close && unused >= 0) {
        exchange(w, used, forced = unused);
        w->nodes[used].is_barred = true;
    } else if (kind <= 2 && may_close && (unused < 0 || kind == 2)) {
        bypass(w, used);
        w->nodes[used].is_barred = true;
        if (unused >= 0 && chance(random, 0.5)) insert(w, forced = unused);
    } else if (kind == 3 && other >= 0) {
        exchange(w, used, other);
    } else if (used >= 0 || unused >= 0) {
        insert(w, forced = unused >= 0 && (kind != 5 || used < 0) ? unused : used);
    } else {
        return rebuild(chain, threshold);
    }
    if (!solve_balances(w)) return false;
    /* A treatment that was left out is taken to be of the size that it now gets. */
    if (forced >= 0 && w->nodes[forced].inflow > 0) w->nodes[forced].size = w->nodes[forced].inflow;
    window_bar_rivals(w, chain->state);
    double epsilon = log_uniform(random, KICK_LEAST_EPSILON, 1);
    return reweight(chain, threshold, KICK_ROUNDS, epsilon, KICK_MOVE_LIMIT, forced);
}

/* Give each node inside a feed or two at random. */
static void scatter(Window *w) {
    for (int tries = 3 * w->size; tries--;) {
        const Arc *arc = &w->arcs[below(w->random, w->arc_count)];
        if (is_open(w, arc) && arc->tail != arc->head)
            add_flow(w, arc->tail, arc->head, uniform(w->random) * arc->reach);
    }
}

/* Multistart: forget the flows, and use a random choice of the treatments. With every outlet held
 * to a guessed quality the problem is linear; then they are let go. */
bool rebuild(Chain *chain, double threshold) {
    Window *w = &chain->window;
    Random *random = &chain->random;
    double barring = uniform(random);
    unbar_all(w);
    EACH_NODE(node, w) {
        if (node->is_inside && (role_of(w, node) & TREATMENT) && may_stay_unused(w, node))
            node->is_barred = chance(random, barring);
        if (node->is_inside) node->inflow = node->fixed_in;
    }
    window_bar_rivals(w, chain->state);
    window_clear_flows(w);
    window_guess(w, chance(random, 0.2));
    if (chance(random, SCATTER_CHANCE)) {
        scatter(w);
        if (!solve_balances(w)) window_clear_flows(w);
    }
    return reweight(chain, threshold, REBUILD_ROUNDS, 1, KICK_MOVE_LIMIT, -1);
}
