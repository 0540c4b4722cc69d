/* Simulated annealing over which connections exist: the neighbourhoods in turn, and the price. */
#include "moves/joint_moves.h"
#include "moves/visits.h"

#define LEAST_PRICE 1e-7
#define MOST_PRICE 1e3

/* Strategic oscillation: the price moves so that the chain keeps crossing its budget. */
static void adapt_price(Chain *chain, double work) {
    const Schedule *schedule = &chain->schedule;
    Totals totals = chain->state->totals;
    double most = schedule->expense.budget * (1 + chain->plant->exact);
    bool is_over = schedule->adaptation > 0 ? expense_of(chain->plant, totals) > most
                                            : totals.count > schedule->count.budget;
    chain->status.work_over = is_over ? chain->status.work_over + work : 0;
    double factor = exp(least_of(most_of((is_over ? -work : work) * schedule->adaptation, -1), 1));
    chain->status.price = least_of(most_of(chain->status.price * factor, LEAST_PRICE), MOST_PRICE);
}

/* Do `work` more, each visit in the neighbourhood that is furthest behind its share. */
EXPORT int chain_run(Chain *chain, const Schedule *schedule, double work,
                     const unsigned char *territory) {
    chain->schedule = *schedule;
    chain->territory = territory;
    double *spent = chain->spent, end = chain->status.work + work;
    while (chain->status.work < end && !chain->memory.has_failed) {
        int next = WALK;
        for (int n = 0; n < NEIGHBOURHOODS; n++)
            if (schedule->shares[n] > 0 && (schedule->shares[next] <= 0 || spent[n] < spent[next]))
                next = n;
        double began = chain->status.work;
        if (chain->scenarios.count > 1) {
            visit_scenarios(chain, next);
        } else {
            visit(chain, chain->status.is_feasible ? next : REBUILD);
        }
        double done = chain->status.work - began;
        for (int n = 0; n < NEIGHBOURHOODS; n++)
            spent[n] += done * ((n == next) - schedule->shares[n]);
        adapt_price(chain, done);
    }
    return report(chain);
}

/* Solve the flows of the present connections to full precision, in one window of each scenario. */
EXPORT int chain_polish(Chain *chain, const Schedule *schedule, int size, int rounds) {
    chain->schedule = *schedule;
    chain->territory = NULL;
    EACH_SCENARIO(scenario, &chain->scenarios) {
        if (chain->scenarios.count > 1) turn_to(chain, scenario);
        double energy = energy_of(chain, chain->state->totals) + 1e-9;
        double move_limit = log_uniform(&chain->random, 0.003, 0.3);
        if (open_window(chain, some_node(chain, 0), size) &&
            settle(chain, energy, rounds, move_limit))
            move_if_within(chain, energy);
    }
    return report(chain);
}
