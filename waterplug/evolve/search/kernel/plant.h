/* What the search is given: a plant for each scenario. bindings.py mirrors these structures.
 *
 * Rows are those of model/arrays.py: each node with its main outlet, and then the rejects. Flows
 * are in units of a typical flow, and annual costs in units of what such a flow costs.
 */
#pragma once

#include <limits.h>
#include <stddef.h>

#include "tuning.h"

enum Role {
    HAS_INLET = 1,
    HAS_OUTLET = 2,
    FRESHWATER = 4,
    DISCHARGE = 8,
    TREATMENT = 16,
    IS_OPTIONAL = 32
};

/* Of a pair of rows. RIVALS are treatments of which at most one may be used, and the ACYCLIC links
 * may form no recycle. */
enum Route { ALLOWED = 1, COUNTED = 2, LOCKED = 4, EXISTING = 8, RIVALS = 16, ACYCLIC = 32 };

/* fixed + scale × flow ^ exponent + linear × flow, or nothing without flow. */
typedef struct {
    double fixed, scale, exponent, linear;
} Cost;

typedef struct {
    int size, contaminants, forbids_recycles, has_port_limits;
    const int *role, *owner, *reject; /* `reject` is a membrane's second row, or -1 */
    const int *alike;                 /* for each contaminant, the first that is retained alike */
    const double *share, *water_loss, *min_flow, *max_flow, *max_inlets, *max_outlets;
    const double *nominal_flow;                                  /* a guess, for a dry node */
    const double *retained, *load, *supplied, *max_in, *max_out; /* by row and contaminant */
    const double *typical, *yardstick;                           /* by contaminant, in ppm */
    const unsigned char *route;                                  /* by pair */
    const double *length, *capacity;                             /* by pair, or NULL */
    const double *max_load, *load_price;                         /* by row and contaminant */
    const Cost *treatment;
    const Cost *pipe; /* by pair, with the prices at its ends; NULL without `has_costs` */
    double least_flow, greatest_flow;
    double exact, round_off; /* of model/tolerances.py */
    int has_costs, expense_is_cost;
    double cap; /* on the cost where the expense is freshwater, and on freshwater otherwise */
    double weight; /* its scenario's share of the year */
} Plant;

/* The energy that a chain lowers, in connections, and how it goes about that.
 *
 *     energy = kinked(count) + kinked(expense) / price
 *
 * Each term has one slope up to its budget, and another beyond it.
 */
typedef struct {
    double budget, within, beyond;
} Kink;

typedef struct {
    Kink count, expense;
    double temperature;
    double leeway; /* how much worse a large change may be, and still be worked on */
    /* How fast the price moves, per unit of work, to hold the chain at its budget: of expense if
     * this is positive, and of count if it is negative. */
    double adaptation;
    double shares[4]; /* of the work, for each neighbourhood */
} Schedule;

#define AT(plant, table, row) ((plant)->table + (size_t)(row) * (plant)->contaminants)
#define PAIR(plant, tail, head) ((size_t)(tail) * (plant)->size + (head))

static inline double least_of(double a, double b) { return a < b ? a : b; }
static inline double most_of(double a, double b) { return a > b ? a : b; }

static inline int is_hub(const Plant *plant, int row) {
    return plant->role[row] & (FRESHWATER | DISCHARGE);
}

/* Whether a row is an outlet of equipment. */
static inline int is_fed(const Plant *plant, int row) {
    return (plant->role[row] & HAS_OUTLET) && (plant->role[plant->owner[row]] & HAS_INLET);
}

/* Whether a link goes against the order of the nodes, and so may close a recycle. */
static inline int is_backward(const Plant *plant, const int *rank, int tail, int head) {
    return rank && (plant->route[PAIR(plant, tail, head)] & ACYCLIC) &&
           rank[plant->owner[tail]] >= rank[head];
}
