/* Iteratively reweighted L1 minimisation, which rewires a whole window in one go.
 *
 * Σ charge × flow / (last flow + ε) tends to the sum of the charges as ε tends to 0. It is
 * minimised again and again while ε shrinks, so the programme first favours arcs that run full, and
 * then starves the rest. Closed arcs come in as the duals call for them.
 */
#include "moves.h"

#define FIRST_PASSES 12 /* of column generation, where the flows do not yet balance */

static void weigh(Chain *chain, double epsilon, const double *bias) {
    Window *w = &chain->window;
    Programme *p = &chain->trial;
    for (int n = 0; n < w->arc_count; n++) {
        const Arc *arc = &w->arcs[n];
        if (arc->flow <= 0 && (arc->reach <= 1e-5 * arc->span || arc->is_backward)) {
            chain->weights[n] = INFINITY;
            continue;
        }
        double reach = most_of(arc->reach, 0.02 * arc->span);
        double spread = arc->flow + epsilon * reach * reach / arc->span;
        Tangent line = arc_tangent(p, arc, spread);
        chain->weights[n] = line.slope + bias[n] * line.charge / spread;
    }
    for (int n = 0; n < p->tableau.flows; n++)
        if (!isinf(chain->weights[p->arcs[n]])) flow_at(p, n)->cost = chain->weights[p->arcs[n]];
    *w->work += w->arc_count * (12 + 20 * w->plant->has_costs);
}

/* A treatment's charge is spread likewise. Its least flow holds only once it is well in use. */
static void weigh_treatments(Chain *chain, double epsilon, int forced) {
    Window *w = &chain->window;
    EACH_NODE(node, w) {
        Variable *inflow = role_of(w, node) & TREATMENT ? inflow_of(&chain->trial, node) : NULL;
        if (!inflow) continue;
        bool is_forced = node - w->nodes == forced;
        double spread = node->inflow + epsilon * node->size;
        Tangent line = treatment_tangent(&chain->trial, node, spread);
        inflow->cost = line.slope + (is_forced ? 0 : line.charge / spread);
        if (is_forced)
            inflow->lower = most_of(inflow->lower, least_of(0.7 * node->inflow, inflow->upper));
        else if ((role_of(w, node) & IS_OPTIONAL) && !loss_of(w, node) &&
                 node->inflow < 0.5 * node->least)
            inflow->lower = -INFINITY;
    }
}

static void limit_moves(Programme *p, int from, double move_limit) {
    for (int n = from; n < p->tableau.flows; n++) {
        const Arc *arc = &p->window->arcs[p->arcs[n]];
        Variable *flow = flow_at(p, n);
        double limit = move_limit * most_of(arc->span, arc->flow);
        flow->upper = least_of(flow->upper, arc->flow + limit);
        flow->lower = least_of(most_of(arc->flow - limit, 0), flow->upper);
    }
}

/* Moves the chain if the new flows settle within `threshold`. The treatment `forced`, unless that
 * is -1, is kept in use for the first rounds. */
bool reweight(Chain *chain, double threshold, int rounds, double first_epsilon, double move_limit,
              int forced) {
    Window *w = &chain->window;
    Programme *p = &chain->trial;
    double *bias = chain->base_costs;
    for (int n = 0; n < w->arc_count; n++)
        bias[n] = CHARGE_WEIGHT * jitter(&chain->random, CHARGE_NOISE);
    for (int round = 0; round < rounds; round++) {
        if (!solve_balances(w)) return false;
        double done = round / (rounds - 1.0),
               epsilon = first_epsilon * pow(LAST_EPSILON / first_epsilon, done);
        /* Flows that do not balance need a free hand to begin with. */
        double limit = is_balanced(w) ? move_limit * pow(LAST_MOVE_SHARE, done) : INFINITY;
        window_measure_reach(w);
        programme_start(p, REWEIGHT_SLACK, prices_at(chain, chain->state->totals));
        weigh(chain, epsilon, bias);
        weigh_treatments(chain, epsilon, done < 0.5 ? forced : -1);
        for (int pass = 0, from = 0;; pass++) {
            limit_moves(p, from, limit);
            from = p->tableau.flows;
            if (!tableau_solve(&p->tableau)) return false;
            if (pass >= (isinf(limit) ? FIRST_PASSES : 1) ||
                !add_paying_arcs(chain, p, 2 + PRICED_IN_PER_NODE * w->size, 0.3))
                break;
        }
        programme_apply(p);
    }
    return settle(chain, threshold, REWEIGHT_ROUNDS, 0.2) && move_if_within(chain, threshold);
}

bool thin(Chain *chain, double threshold) {
    double epsilon = log_uniform(&chain->random, THIN_LEAST_EPSILON, 1);
    return reweight(chain, threshold, THIN_ROUNDS, epsilon, THIN_MOVE_LIMIT, -1);
}
