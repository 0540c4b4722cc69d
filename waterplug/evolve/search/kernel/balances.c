#include "balances.h"

#define SINGULAR 1e-9
/* A loop with no way out is solved as if this share leaked, and must then hold nothing. */
#define LEAK 1e-5

static void balance_water(Window *w) {
    EACH_NODE(node, w) node->inflow = node->fixed_in, node->outflow = node->fixed_out;
    for (int n = 0; n < w->listed_count; n++) {
        const Arc *arc = &w->arcs[w->listed[n]];
        w->nodes[arc->head].inflow += arc->flow;
        w->nodes[arc->tail].outflow += arc->flow;
    }
    w->unknowns = 0;
    EACH_NODE(node, w) {
        bool is_outlet = node->is_followed && is_fed(w->plant, node->row);
        node->is_wet = is_outlet && due_from(w, node) > 1e-11 * node->size;
        node->unknown = node->is_wet ? w->unknowns++ : -1;
        if (is_outlet && !node->is_wet) COPY(node->quality, node->guess, w->plant->contaminants);
    }
}

/* The mass that enters each node: from the outlets of known quality, or else from the others. */
static void add_mass(Window *w, bool from_unknowns) {
    int contaminants = w->plant->contaminants;
    for (int n = 0; n < w->listed_count + w->frozen_count; n++) {
        Link link = link_at(w, n);
        const Node *tail = &w->nodes[link.tail];
        if (tail->is_wet != from_unknowns) continue;
        double *mass = w->nodes[link.head].mass;
        for (int k = 0; k < contaminants; k++) mass[k] += link.flow * tail->quality[k];
    }
}

/* Invert I - P by Gauss-Jordan elimination, where P says how much of each outlet's concentration
 * comes from each other's. It is an M-matrix, so it needs no pivoting. False if flows
 * that do not balance make it no such matrix. */
static bool invert(Window *w, int contaminant, double *matrix) {
    int size = w->unknowns;
    CLEAR(matrix, (size_t)size * size);
    for (int n = 0; n < w->listed_count + w->frozen_count; n++) {
        Link link = link_at(w, n);
        int from = w->nodes[link.tail].unknown;
        for (int outlet = link.head; from >= 0 && outlet >= 0; outlet = w->nodes[outlet].reject) {
            const Node *node = &w->nodes[outlet];
            if (!node->is_wet) continue;
            double retained = AT(w->plant, retained, node->row)[contaminant];
            matrix[node->unknown * size + from] -= retained * link.flow / due_from(w, node);
        }
    }
    for (int i = 0; i < size; i++) matrix[i * size + i] += 1;
    for (int p = 0; p < size; p++) {
        double *restrict pivot_row = matrix + p * size, pivot = pivot_row[p];
        if (pivot < -SINGULAR) return false;
        if (pivot < SINGULAR) pivot = LEAK, w->is_trap[p] = true;
        pivot_row[p] = 1;
        for (int j = 0; pivot != 1 && j < size; j++) pivot_row[j] /= pivot;
        for (int i = 0; i < size; i++) {
            double *restrict row = matrix + i * size, factor = row[p];
            if (i == p || factor == 0) continue;
            row[p] = 0;
            for (int j = 0; j < size; j++) row[j] -= factor * pivot_row[j];
            *w->work += 8 + 0.4 * size;
        }
    }
    *w->work += 1.3 * size * size;
    return true;
}

static bool solve_contaminant(Window *w, int k) {
    const Plant *plant = w->plant;
    const double *inverse = inverse_for(w, k);
    double *own = w->scratch;
    EACH_NODE(node, w) {
        if (!node->is_wet) continue;
        double mass = AT(plant, retained, node->row)[k] * w->nodes[node->owner].mass[k];
        own[node->unknown] = (mass + AT(plant, load, node->row)[k]) / due_from(w, node) +
                             AT(plant, supplied, node->row)[k];
    }
    EACH_NODE(node, w) {
        if (!node->is_wet) continue;
        const double *row = inverse + node->unknown * w->unknowns;
        double sum = 0;
        for (int j = 0; j < w->unknowns; j++) sum += row[j] * own[j];
        node->quality[k] = sum;
        if (!(sum < 1e11) || (w->is_trap[node->unknown] && sum > 0)) return false;
    }
    return true;
}

bool solve_balances(Window *w) {
    const Plant *plant = w->plant;
    int contaminants = plant->contaminants;
    balance_water(w);
    EACH_NODE(node, w) COPY(node->mass, node->fixed_mass, contaminants);
    add_mass(w, false);
    *w->work += (w->listed_count + w->frozen_count) * (25 + 2 * contaminants) +
                (w->unknowns + 15) * w->unknowns * contaminants + 20 * w->size;
    for (int first = 0; first < contaminants; first++) {
        if (plant->alike[first] != first) continue;
        CLEAR(w->is_trap, w->unknowns);
        if (!invert(w, first, w->inverse + (size_t)first * w->unknowns * w->unknowns)) return false;
        for (int k = first; k < contaminants; k++)
            if (plant->alike[k] == first && !solve_contaminant(w, k)) return false;
    }
    add_mass(w, true);
    return true;
}

static double beyond(double value, double least, double most) {
    double miss = most_of(value - most, least - value);
    return miss > 0 ? miss / most_of(value, least) : 0;
}

double miss_of(const Window *w, const Node *node) {
    const Plant *plant = w->plant;
    int row = node->row;
    if (!node->is_followed) return beyond(node->outflow, node->least, node->most);
    double miss = 0;
    if (role_of(w, node) & HAS_INLET) {
        if (node->is_barred && node->inflow > 0) return 1;
        if (!is_unbuilt(w, node)) miss = beyond(node->inflow, node->least, node->most);
        for (int k = 0; node->inflow > 0 && k < plant->contaminants; k++) {
            double limit = AT(plant, max_in, row)[k], over = node->mass[k] - limit * node->inflow;
            if (over > 0)
                miss = most_of(miss, over / node->inflow / (limit ? limit : plant->yardstick[k]));
            double cap = AT(plant, max_load, row)[k];
            if (node->mass[k] > cap)
                miss = most_of(miss, (node->mass[k] - cap) /
                                         (cap ? cap : node->inflow * plant->yardstick[k]));
        }
    }
    if (!is_fed(plant, row)) return miss;
    double due = due_from(w, node), gap = fabs(node->outflow - due);
    if (gap > 1e-14 * node->size) miss = most_of(miss, gap / most_of(node->outflow, fabs(due)));
    for (int k = 0; k < plant->contaminants; k++) {
        double limit = node->max_out[k], over = node->quality[k] - limit;
        if (!node->is_wet) { /* nothing carries away what it gets */
            double left = AT(plant, retained, row)[k] * w->nodes[node->owner].mass[k];
            if (left > 0 || AT(plant, load, row)[k] != 0) return 1;
        } else if (over > 0) {
            miss = most_of(miss, over / (limit ? limit : plant->yardstick[k]));
        }
    }
    return miss;
}

bool is_balanced(const Window *w) {
    EACH_NODE(node, w) {
        double through = node->is_followed ? node->inflow : node->outflow;
        bool is_limited = node->is_followed ? node->is_inside && !is_unbuilt(w, node) : true;
        if (is_limited && beyond(through, node->least, node->most) > 1e-4) return false;
        if (node->is_barred && node->inflow > 0) return false;
        bool is_outlet = node->is_followed && is_fed(w->plant, node->row);
        if (is_outlet && fabs(node->outflow - due_from(w, node)) > 1e-4 * node->size) return false;
    }
    return true;
}

bool is_feasible(const Window *w) {
    const Plant *plant = w->plant;
    *w->work += w->size * (10 + 4 * plant->contaminants);
    for (int n = 0; n < w->listed_count; n++) {
        const Arc *arc = &w->arcs[w->listed[n]];
        if (arc->flow > arc->capacity * (1 + plant->exact)) return false;
    }
    EACH_NODE(node, w) {
        double allowed = most_of(plant->round_off, node->allowed_miss * (1 + 1e-6));
        if (miss_of(w, node) > allowed) return false;
    }
    return true;
}
