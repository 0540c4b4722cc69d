/* A visit to the active scenario: opening a window, and making a move in it. */
#pragma once

#include "moves.h"

/* Open a window of about `size` inlets round the row `seed`. False if nothing can be done in it. */
bool open_window(Chain *chain, int seed, int size);

/* The head of a random connection, so that nodes with many are visited more; or one of a `role`. */
int some_node(Chain *chain, int role);
int window_size(Chain *chain, double least, double most);

void visit(Chain *chain, enum Neighbourhood neighbourhood);
