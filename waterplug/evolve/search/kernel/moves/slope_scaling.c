/* The walk: small moves by dynamic slope scaling.
 *
 * Each arc's fixed charge is spread over its flow, one arc is closed or made dear, and the arcs
 * that the duals then call for are opened. Solving again with the charges spread anew starves the
 * small ones. All that takes a few pivots from one tableau, which serves many tries. Only a move
 * that looks good enough has its true balances solved.
 */
#include "moves.h"

/* The cost of a closed arc's flow, were it to carry what it can reach. */
static void weigh_closed_arcs(Chain *chain) {
    Window *w = &chain->window;
    for (int n = 0; n < w->arc_count; n++) {
        const Arc *arc = &w->arcs[n];
        bool is_possible = arc->reach > 1e-5 * arc->span && !arc->is_backward;
        Tangent line =
            is_possible ? arc_tangent(&chain->base, arc, arc->reach) : (Tangent){INFINITY, 0};
        chain->weights[n] =
            line.slope + (is_possible ? OPENING_WEIGHT * line.charge / arc->reach : 0);
    }
    *w->work += w->arc_count * (8 + 20 * w->plant->has_costs);
}

/* The smaller an arc, or the more flawed, the likelier it is to go. -1 if none has a charge. */
static int choose_doomed(Chain *chain) {
    const Programme *p = &chain->base;
    int doomed = -1;
    double total = 0;
    for (int n = 0; n < p->tableau.flows; n++) {
        const Arc *arc = &chain->window.arcs[p->arcs[n]];
        if (arc->opening_flow <= 0 || (arc->is_free && !chance(&chain->random, 0.2))) continue;
        bool is_flawed = arc->is_backward || arc->crowding == 1 ||
                         is_too_small(&chain->window, arc, arc->opening_flow);
        double odds = (is_flawed ? 20 : 1) / (DOOM_FLOOR + arc->opening_flow / arc->span);
        if (replaces(&chain->random, odds, &total)) doomed = n;
    }
    return doomed;
}

/* Spread each charge over its flow. An arc or a treatment that has none is closed, if `closes`. */
static void spread_charges(Chain *chain, double weight, double noise, bool closes) {
    Programme *p = &chain->trial;
    Window *w = &chain->window;
    for (int n = 0; n < p->tableau.flows; n++) {
        const Arc *arc = &w->arcs[p->arcs[n]];
        Variable *flow = flow_at(p, n);
        if (carries(arc, flow->value)) {
            Tangent line = arc_tangent(p, arc, flow->value);
            double charge = weight * line.charge * (noise ? jitter(&chain->random, noise) : 1);
            flow->cost = line.slope + charge / (flow->value + SPREAD_FLOOR * arc->span);
        } else if (closes && !arc->is_free) {
            flow->upper = 0;
        } else if (!isinf(chain->weights[p->arcs[n]])) {
            flow->cost = chain->weights[p->arcs[n]];
        }
    }
    EACH_NODE(node, w) {
        Variable *inflow = role_of(w, node) & TREATMENT ? inflow_of(p, node) : NULL;
        if (!inflow) continue;
        bool is_used = inflow->value > 1e-8 * node->size;
        double flow = is_used ? inflow->value : node->size;
        Tangent line = treatment_tangent(p, node, flow);
        inflow->cost = line.slope + (is_used ? weight : 1) * line.charge / flow;
    }
    *w->work += p->tableau.flows * (15 + 20 * w->plant->has_costs);
}

/* Whether the programme's flows use other arcs than the window had. */
static bool is_rewired(const Programme *p) {
    for (int n = 0; n < p->tableau.flows; n++) {
        const Arc *arc = &p->window->arcs[p->arcs[n]];
        if (carries(arc, flow_at(p, n)->value) != (arc->opening_flow > 0)) return true;
    }
    return false;
}

/* Open an arc whatever its charge, with a preference for those that would pay. */
static void open_at_random(Chain *chain) {
    Window *w = &chain->window;
    Programme *p = &chain->trial;
    int chosen = -1;
    double total = 0;
    for (int tries = 0; tries < OPENING_SAMPLES; tries++) {
        int n = below(&chain->random, w->arc_count);
        const Arc *arc = &w->arcs[n];
        if (p->has[n] || isinf(chain->weights[n]) || !is_open(w, arc)) continue;
        double loss = (chain->base_costs[n] + chain->weights[n]) * arc->reach / p->prices.unit;
        double odds = (OPENING_FLOOR + arc->reach / arc->span) /
                      (1 + most_of(loss, 0) * most_of(loss, 0) * OPENING_GREED);
        if (replaces(&chain->random, odds, &total)) chosen = n;
    }
    Variable *flow = chosen < 0 ? NULL : programme_add(p, chosen, 0);
    if (flow)
        flow->cost -=
            OPENING_BONUS * uniform(&chain->random) * p->prices.unit / w->arcs[chosen].reach;
}

/* One move on the linear model. Leaves its flows in the window, and gives their expected energy. */
static double propose(Chain *chain) {
    Programme *p = &chain->trial;
    Random *random = &chain->random;
    programme_copy(p, &chain->base);
    spread_charges(chain, KEEPING_WEIGHT, KEEPING_NOISE, false);
    int doomed = chance(random, DOOM_CHANCE) ? choose_doomed(chain) : -1;
    if (doomed >= 0) {
        const Arc *arc = &chain->window.arcs[p->arcs[doomed]];
        double charge = most_of(arc_tangent(p, arc, arc->opening_flow).charge, p->prices.unit);
        flow_at(p, doomed)->cost +=
            log_uniform(random, LEAST_DOOM, MOST_DOOM) * charge / arc->opening_flow;
    }
    for (int n = doomed < 0 ? 1 + below(random, MOST_OPENED) : chance(random, ALSO_OPEN_CHANCE);
         n > 0; n--)
        open_at_random(chain);
    if (!tableau_solve(&p->tableau)) return INFINITY;
    for (int round = 0; round < PRICING_ROUNDS &&
                        add_paying_arcs(chain, p, 1 + below(random, MOST_PRICED_IN), PRICING_NOISE);
         round++)
        if (!tableau_solve(&p->tableau)) return INFINITY;
    if (!is_rewired(p)) return INFINITY;
    tableau_seal(&p->tableau);
    for (int round = 0; round < STARVING_ROUNDS; round++) {
        spread_charges(chain, STARVING_WEIGHT, 0, true);
        if (!tableau_solve(&p->tableau) || !is_rewired(p)) return INFINITY;
    }
    spread_charges(chain, 0, 0, true);
    for (int n = 0; chain->plant->least_flow && n < p->tableau.flows; n++) {
        Variable *flow = flow_at(p, n);
        if (!chain->state->totals.flaws)
            flow->lower = least_of(chain->window.arcs[p->arcs[n]].least, flow->upper);
    }
    if (!tableau_solve(&p->tableau) || !is_rewired(p) || tableau_violation(&p->tableau) > 1e-5)
        return INFINITY;
    return energy_of(chain, programme_apply(p));
}

/* A number that is the same for the same set of arcs. */
static uint64_t fingerprint(const Window *w) {
    uint64_t sum = 0;
    for (int n = 0; n < w->listed_count; n++) {
        Random mixer = {(uint64_t)w->listed[n]};
        sum += (uint64_t)(uniform(&mixer) * 0x1p52);
    }
    return sum;
}

bool walk(Chain *chain) {
    Window *w = &chain->window;
    Programme *base = &chain->base;
    double energy = energy_of(chain, chain->state->totals);
    programme_start(base, WALK_SLACK, prices_at(chain, chain->state->totals));
    for (int n = 0; n < base->tableau.flows && !chain->state->totals.flaws; n++)
        flow_at(base, n)->lower = w->arcs[base->arcs[n]].least;
    if (!tableau_solve(&base->tableau)) return false;
    programme_price(base, chain->base_costs);
    for (int n = 0; n < base->tableau.flows; n++) flow_at(base, n)->lower = 0;
    /* The same arcs may do better, now that the network round them has changed. */
    if (energy_of(chain, programme_apply(base)) < energy - 1e-6 &&
        chance(&chain->random, POLISH_CHANCE)) {
        window_restore_flows(w);
        if (settle(chain, energy - 1e-9, WALK_ROUNDS, log_uniform(&chain->random, 0.01, 3)) &&
            move_if_within(chain, energy))
            return true;
    }
    weigh_closed_arcs(chain);
    uint64_t failed[WALK_TRIES];
    for (int tries = 0, failures = 0; tries < WALK_TRIES; tries++) {
        double threshold = threshold_of(chain), expected = propose(chain);
        if (expected > threshold + EXPECTED_MARGIN) continue;
        uint64_t print = fingerprint(w);
        int seen = 0;
        while (seen < failures && failed[seen] != print) seen++;
        if (seen < failures) continue;
        if (settle(chain, threshold, WALK_ROUNDS, INFINITY) && move_if_within(chain, threshold))
            return true;
        failed[failures++] = print;
    }
    return false;
}
