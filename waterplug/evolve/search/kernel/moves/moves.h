/* The moves in a chain's open window, from slp.c, slope_scaling.c, reweighting.c and kicks.c. */
#pragma once

#include "../chain.h"

bool settle(Chain *chain, double threshold, int rounds, double move_limit);
int add_paying_arcs(Chain *chain, Programme *programme, int most, double noise);

/* Each of these says whether the chain moved. */
bool walk(Chain *chain);
bool reweight(Chain *chain, double threshold, int rounds, double epsilon, double limit, int forced);
bool thin(Chain *chain, double threshold);
bool rebuild(Chain *chain, double threshold);
bool kick(Chain *chain, double threshold);
