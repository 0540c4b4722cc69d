/* One Markov chain of the annealing: its network, its energy, its records and its workspace. */
#pragma once

#include "linear_model.h"

#ifdef _WIN32
#define EXPORT __declspec(dllexport)
#else
#define EXPORT __attribute__((visibility("default")))
#endif

/* What an exported function gives in place of 0 or a count. */
enum Error { BAD_ARGUMENT = -1, TOO_LARGE = -2 };

enum Neighbourhood { WALK, THIN, REBUILD, KICK, NEIGHBOURHOODS };

/* The flawless network of least expense that has been seen with some count. Its links are stacked:
 * each scenario's rows follow those of the one before. */
typedef struct {
    int size;
    Link *links;
    double clutter;
} Record;

/* What chain.py reads and sets between runs. */
typedef struct {
    double price, work; /* the price is the expense that one connection is worth */
    double work_over;   /* since it was last within its budget */
    int is_feasible;
    int room;         /* it grows to stay above every count, and every scenario's links */
    double *expenses; /* of the records, by count; infinite where there is none */
    Totals totals;
} Status;

typedef struct {
    Status status;
    Memory memory;
    Scenarios scenarios;
    const Plant *plant; /* and */
    State *state;       /* of the active scenario */
    int last_refuser;   /* the scenario that last would not follow */
    Schedule schedule;
    Random random;
    const unsigned char *territory;
    int *rank, *scratch;
    double spent[NEIGHBOURHOODS];

    State next, saved;
    Record *records;

    Window window;
    Programme base, trial;
    double *reduced_costs, *base_costs, *weights; /* by arc */
    int *best_arcs;
    double *best_flows;
} Chain;

double energy_of(const Chain *chain, Totals totals);
Prices prices_at(const Chain *chain, Totals totals);

/* Give the active scenario's state, or one that may become it, the totals of all. */
void add_up(Chain *chain, State *state);
void turn_to(Chain *chain, Scenario *scenario);

/* Keep all scenarios' flows, with `state` for the active one, if no record is as good. */
void record(Chain *chain, const State *state);

/* Bring the status up to date. Gives TOO_LARGE if memory has run out, and otherwise 0. */
int report(Chain *chain);

/* The energy up to which the next move is taken, by the Metropolis rule. */
double threshold_of(Chain *chain);

/* Move to the window's flows, which are feasible, if the energy is within `threshold`. */
bool move_if_within(Chain *chain, double threshold);
