/* A visit to one of several scenarios, which the others may follow. */
#pragma once

#include "../chain.h"

void visit_scenarios(Chain *chain, enum Neighbourhood neighbourhood);
