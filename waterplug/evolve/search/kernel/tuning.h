/* The settings of the search. They were tuned together, by simultaneous perturbation (SPSA), on
 * networks from tests/benchmarks/generate.py and on generated problems with costs.
 */
#pragma once

/* Windows */
#define FEEDER_SAMPLES 9           /* outlets looked at, to choose one that could feed a node */
#define JUMP_CHANCE 0.042          /* that a window grows to such an outlet, and not along a link */
#define FEEDER_ODDS 0.15           /* of growing to a feeder, against a taker */
#define SIBLING_ODDS 0.17          /* of growing to another taker of the same outlet */
#define OFFERS_PER_INLET 0.87      /* further outlets whose wastewater is on offer */
#define FOLLOWED_PER_INLET 2.4     /* nodes followed downstream */
#define WALK_LEAST_INLETS 4.1
#define WALK_MOST_INLETS 36
#define THIN_LEAST_INLETS 6.2
#define THIN_MOST_INLETS 50
#define REBUILD_LEAST_INLETS 6.7
#define REBUILD_MOST_INLETS 19

/* Sequential LP */
#define SETTLE_SLACK 0.23          /* a limit with more than this share to spare has no row */
#define HOPELESS_VIOLATION 0.014   /* of the linear model, in typical flows */
/* On the gain of an arc that shares an end with one just added. */
#define SAME_END_DISCOUNT 0.61

/* The walk */
#define WALK_TRIES 7               /* in one window */
#define WALK_SLACK 0.56
#define WALK_ROUNDS 6              /* of sequential LP */
/* That the present arcs are solved again where that seems to pay. */
#define POLISH_CHANCE 0.18
#define OPENING_WEIGHT 1.4         /* of a closed arc's charge */
#define KEEPING_WEIGHT 0.23        /* of an open arc's */
#define KEEPING_NOISE 0.73
/* Added to a flow, as a share of its span, before a charge is spread over it. */
#define SPREAD_FLOOR 0.011
#define DOOM_CHANCE 0.63           /* that a move makes an arc dear */
#define DOOM_FLOOR 0.02            /* the lower, the more it picks on small arcs */
#define LEAST_DOOM 0.91            /* in charges */
#define MOST_DOOM 132
#define ALSO_OPEN_CHANCE 0.71      /* that such a move opens an arc at random too */
#define MOST_OPENED 12             /* by any other move */
#define OPENING_SAMPLES 11
#define OPENING_FLOOR 0.037        /* the lower, the more it favours arcs that reach far */
#define OPENING_GREED 1.1          /* the higher, the more it favours arcs that would pay */
#define OPENING_BONUS 0.73         /* in connections */
#define PRICING_ROUNDS 1
#define MOST_PRICED_IN 18          /* in each */
#define PRICING_NOISE 1.5
#define STARVING_ROUNDS 2
#define STARVING_WEIGHT 1.5
/* In connections: how far over the threshold a move may seem, and still be solved. */
#define EXPECTED_MARGIN 0.039

/* Reweighting */
#define CHARGE_WEIGHT 0.55
#define CHARGE_NOISE 0.23
#define LAST_EPSILON 0.012
#define LAST_MOVE_SHARE 0.38       /* of the first move limit */
#define REWEIGHT_SLACK 0.47
#define PRICED_IN_PER_NODE 0.35
#define REWEIGHT_ROUNDS 10         /* of sequential LP afterwards */
#define THIN_ROUNDS 6
#define THIN_LEAST_EPSILON 0.37
#define THIN_MOVE_LIMIT 0.63
#define KICK_ROUNDS 7
#define KICK_LEAST_EPSILON 0.05
#define KICK_MOVE_LIMIT 0.5
#define REBUILD_ROUNDS 10
#define SCATTER_CHANCE 0.3         /* that a rebuild starts from random flows, and not from none */
#define MENDING_FAILURES 2         /* of the walk, after which a large change is given up */

/* Port limits */
#define LEAST_CROWDING 0.02        /* in flaws: the charge of an arc at a node that is just full */

/* Scenarios */
#define ALONE_CHANCE 0.25          /* that a scenario moves with no followers */
#define BY_WEIGHT_CHANCE 0.7       /* that a leader is chosen by its share of the year */
#define LARGE_CHANGE 6             /* in links opened and closed */
#define FOLLOW_LEAST_INLETS 4      /* beyond those that the leader rewired */
#define FOLLOW_MOST_INLETS 16
#define FOLLOW_ROUNDS 6            /* of sequential LP */
#define FOLLOW_MOVE_LIMIT 0.5
#define REWIRING_CHANCE 0.5        /* that a follower tries new pipes, where the old will not do */
#define FOLLOW_MARGIN 0.1          /* in connections: how far over the threshold a move may seem */
