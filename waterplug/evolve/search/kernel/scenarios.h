/* The scenarios that share one set of pipes. Each has its own plant and its own network.
 *
 * A window changes the active scenario alone. In a joint move a leader changes first, while the
 * others wait. They are expected to do as it does, so their use of the pipes and treatments that it
 * has put in question does not count until they have followed.
 */
#pragma once

#include "state.h"

typedef struct {
    const Plant *plant;
    State state, saved;
    bool is_saved, is_waiting;
} Scenario;

typedef struct {
    int count;
    Scenario *each, *active, *leader; /* there is no leader outside a joint move */
    bool *pipe_in_question;           /* by pair */
    bool *node_in_question;           /* by row */
    int *inlets, *outlets;            /* by row: its pipes, as last added up */
    int *tails;                       /* scratch for the pipes into one node, */
    double *peak;                     /* and for their largest flows, by tail */
} Scenarios;

void scenarios_allocate(Scenarios *scenarios, Memory *memory, const Plant *plants, int count);

/* The share of the year that a change of the active scenario stands for. */
double scenarios_weight(const Scenarios *scenarios);

/* Give `state`, which is or may become the active scenario's, the totals of all scenarios. It has
 * been added up by itself. Gives the work. */
double scenarios_add_up(Scenarios *scenarios, State *state);

/* The most that enters a node in any other scenario. */
double inflow_elsewhere(const Scenarios *scenarios, int row);

static inline bool claims(const Scenarios *scenarios, const Scenario *scenario, const Link *link) {
    return !scenario->is_waiting ||
           !scenarios->pipe_in_question[PAIR(scenario->plant, link->tail, link->head)];
}

#define EACH_SCENARIO(scenario, scenarios)                                                         \
    for (Scenario *scenario = (scenarios)->each;                                                   \
         scenario < (scenarios)->each + (scenarios)->count; scenario++)
