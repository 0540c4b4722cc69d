/* Sequential linear programming with adaptive move limits, on the arcs that a window lists.
 *
 * Each round linearises the balances and solves for the cheapest flows. Where the answer is a
 * vertex this is Newton's method. Elsewhere some flow swings to and fro, and its move limit
 * shrinks. The last rounds have no costs, so they only step back onto the limits.
 */
#include "moves.h"

#define CLOSING_ROUNDS 3
#define SHRINK 0.4
#define WIDEN 1.5

/* An arc that costs nothing to have is always on offer. */
static void list_free_arcs(Window *w) {
    for (int n = 0; n < w->arc_count; n++) {
        const Arc *arc = &w->arcs[n];
        if (arc->is_free && !arc->is_listed && !arc->is_backward && arc->reach > 0)
            window_set_flow(w, n, 0);
    }
}

static void bound_flows(Programme *p, bool is_closing, bool raises_all) {
    for (int n = 0; n < p->tableau.flows; n++) {
        const Arc *arc = &p->window->arcs[p->arcs[n]];
        Variable *flow = flow_at(p, n);
        bool may_stay_small =
            !raises_all && arc->opening_flow > 0 && is_too_small(p->window, arc, arc->opening_flow);
        double floor = may_stay_small ? 0 : arc->least;
        double limit = is_closing ? INFINITY : arc->move_limit;
        flow->upper = least_of(flow->upper, most_of(arc->flow + limit, floor));
        flow->lower = least_of(most_of(arc->flow - limit, floor), flow->upper);
        if (is_closing && arc->flow <= 0) flow->upper = flow->lower = 0;
    }
    for (int n = 0; is_closing && n < p->tableau.rows + p->tableau.flows; n++)
        p->tableau.variables[n].cost = 0;
}

/* Gives the longest step, as a share of its arc's span. */
static double adapt_move_limits(Programme *p) {
    double longest = 0;
    for (int n = 0; n < p->tableau.flows; n++) {
        Arc *arc = &p->window->arcs[p->arcs[n]];
        double step = flow_at(p, n)->value - arc->flow, size = fabs(step);
        if (step * arc->last_step < 0 && size > 0.3 * fabs(arc->last_step)) {
            arc->move_limit = most_of(SHRINK * size, 1e-9 * arc->span);
        } else if (size > 0.999 * arc->move_limit) {
            arc->move_limit *= WIDEN;
        }
        arc->last_step = step;
        longest = most_of(longest, size / arc->span);
    }
    return longest;
}

static int save_flows(Chain *chain) {
    const Window *w = &chain->window;
    for (int n = 0; n < w->listed_count; n++) {
        chain->best_arcs[n] = w->listed[n];
        chain->best_flows[n] = w->arcs[w->listed[n]].flow;
    }
    return w->listed_count;
}

/* Leaves the window at the best feasible flows found, if their energy is within `threshold`. */
bool settle(Chain *chain, double threshold, int rounds, double move_limit) {
    Window *w = &chain->window;
    Programme *p = &chain->trial;
    double best = INFINITY, step = INFINITY, last_violation = INFINITY;
    int saved = 0;
    bool is_at_best = false, raises_all = chain->state->totals.flaws && chance(&chain->random, 0.5);
    for (Arc *arc = w->arcs; arc < w->arcs + w->arc_count; arc++)
        arc->move_limit = move_limit * arc->span, arc->last_step = 0;
    for (int round = 0; solve_balances(w); round++) {
        Totals totals = window_totals(w, window_load_cost(w));
        double energy = energy_of(chain, totals);
        bool feasible = is_feasible(w), is_closing = round >= rounds;
        is_at_best = feasible && energy < best;
        if (is_at_best) best = energy, saved = save_flows(chain);
        if ((feasible && (is_closing || step < 1e-5)) || round - CLOSING_ROUNDS >= rounds) break;

        list_free_arcs(w);
        programme_start(p, SETTLE_SLACK, prices_at(chain, totals));
        bound_flows(p, is_closing, raises_all);
        tableau_seal(&p->tableau);
        if (!tableau_solve(&p->tableau)) break;
        double violation = tableau_violation(&p->tableau);
        if (violation > 1e-6 && violation > least_of(HOPELESS_VIOLATION, 0.3 * last_violation))
            break;
        last_violation = violation;
        step = adapt_move_limits(p);
        if (feasible && step < 1e-9) break;
        is_at_best = false;
        double expected = energy_of(chain, programme_apply(p));
        if (expected > threshold + 1e-9) break;
    }
    if (best > threshold || isinf(best)) return false;
    if (is_at_best) return true;
    window_clear_flows(w);
    for (int n = 0; n < saved; n++) window_set_flow(w, chain->best_arcs[n], chain->best_flows[n]);
    return solve_balances(w);
}

/* Column generation: add the closed arcs that the duals call for most, at the cost in `weights`. */
int add_paying_arcs(Chain *chain, Programme *p, int most, double noise) {
    Window *w = &chain->window;
    double *gains = chain->reduced_costs;
    int *paying = chain->best_arcs, count = 0, added = 0;
    programme_price(p, gains);
    for (int n = 0; n < w->arc_count; n++) {
        double gain = -(gains[n] + chain->weights[n]);
        if (gain <= 1e-9 || p->has[n] || !is_open(w, &w->arcs[n])) continue;
        gains[n] = gain * w->arcs[n].reach * jitter(&chain->random, noise);
        paying[count++] = n;
    }
    for (; added < most && count; added++) {
        int best = 0;
        for (int n = 1; n < count; n++)
            if (gains[paying[n]] > gains[paying[best]]) best = n;
        int number = paying[best];
        paying[best] = paying[--count];
        Variable *flow = programme_add(p, number, 0);
        if (!flow) break;
        flow->cost = chain->weights[number];
        /* Others between the same nodes would mostly do the same job. */
        for (int n = 0; n < count; n++) {
            const Arc *other = &w->arcs[paying[n]], *arc = &w->arcs[number];
            if (other->head == arc->head || other->tail == arc->tail)
                gains[paying[n]] *= SAME_END_DISCOUNT;
        }
        *w->work += 4 * count;
    }
    *w->work += 2 * w->arc_count + 6 * count;
    return added;
}
