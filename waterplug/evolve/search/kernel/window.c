#include "window.h"

#define MOST_HUBS 12 /* of the supplies, and of the discharges, beyond those in use */

bool window_allocate(Window *w, Memory *memory, int most_inside) {
    const Plant *plant = w->plant;
    int contaminants = plant->contaminants;
    int nodes = w->most_nodes = (int)least_of(plant->size, 4 * most_inside + 4 * MOST_HUBS);
    /* No index into a window or its tableaus, and no count of their work, is larger than this. */
    if (64.0 * nodes * nodes * (contaminants + 1.0) > INT_MAX) return false;
    w->most_inside = most_inside;
    w->most_flows = (int)least_of(nodes * nodes, 12 * nodes) + 1;
    ALLOCATE(memory, w->place, plant->size);
    ALLOCATE(memory, w->is_wanted, plant->size);
    ALLOCATE(memory, w->nodes, nodes);
    ALLOCATE(memory, w->is_trap, nodes);
    ALLOCATE(memory, w->arc_between, nodes * nodes);
    ALLOCATE(memory, w->arcs, nodes * nodes);
    ALLOCATE(memory, w->listed, nodes * nodes);
    ALLOCATE(memory, w->frozen, nodes * nodes);
    ALLOCATE(memory, w->inverse, (size_t)nodes * nodes * contaminants);
    ALLOCATE(memory, w->scratch, (size_t)nodes * (contaminants + 1));
    if (memory->has_failed) return false;
    for (int row = 0; row < plant->size; row++) w->place[row] = -1;
    for (Node *node = w->nodes; node < w->nodes + nodes; node++) {
        ALLOCATE(memory, node->fixed_mass, contaminants);
        ALLOCATE(memory, node->mass, contaminants);
        ALLOCATE(memory, node->quality, contaminants);
        ALLOCATE(memory, node->max_out, contaminants);
        ALLOCATE(memory, node->guess, contaminants);
        ALLOCATE(memory, node->binds, 2 * contaminants);
    }
    return true;
}

/* The node of a row, which is added if need be. NULL if the window is full. */
static Node *node_for(Window *w, int row) {
    if (w->place[row] >= 0) return &w->nodes[w->place[row]];
    if (w->size == w->most_nodes) return NULL;
    Node *node = &w->nodes[w->size];
    node->owner = w->place[row] = w->size++;
    node->row = row;
    node->reject = -1;
    node->is_inside = node->is_followed = node->is_donor = node->is_barred = false;
    return node;
}

static bool follow(Window *w, int row) {
    int second = w->plant->reject[row];
    Node *node = node_for(w, row), *reject = node && second >= 0 ? node_for(w, second) : NULL;
    if (!node || (second >= 0 && !reject)) return false;
    node->is_followed = true;
    if (reject) {
        reject->is_followed = true;
        reject->owner = node->owner;
        node->reject = w->place[second];
    }
    return true;
}

static bool take_inside(Window *w, int row) {
    if (!follow(w, row)) return false;
    Node *node = &w->nodes[w->place[row]];
    node->is_inside = true;
    node->is_donor = w->plant->role[row] & HAS_OUTLET;
    if (node->reject >= 0) w->nodes[node->reject].is_donor = true;
    return true;
}

static Node *known(const Window *w, int row) {
    return w->place[row] < 0 ? NULL : &w->nodes[w->place[row]];
}

static bool is_inside(const Window *w, int row) {
    return known(w, row) && known(w, row)->is_inside;
}

static bool is_mine(const Plant *plant, const unsigned char *territory, int row) {
    return !territory || is_hub(plant, row) || territory[plant->owner[row]];
}

static bool is_user(const Plant *plant, const unsigned char *territory, int row) {
    return (plant->role[row] & (HAS_INLET | DISCHARGE)) == HAS_INLET &&
           is_mine(plant, territory, row);
}

/* The share of an inlet's water that an outlet could give, were the rest pure. */
static double tolerated(const Plant *plant, const double *quality, int head) {
    const double *max_in = AT(plant, max_in, head);
    double share = 1;
    for (int k = 0; k < plant->contaminants; k++)
        if (share * quality[k] > max_in[k]) share = max_in[k] / quality[k];
    return share;
}

static double affinity(const Window *w, const State *s, int tail, int head) {
    const Plant *plant = w->plant;
    if (!(plant->route[PAIR(plant, tail, head)] & ALLOWED)) return 0;
    double share = tolerated(plant, s->quality + (size_t)tail * plant->contaminants, head);
    double metres = plant->length ? plant->length[PAIR(plant, tail, head)] : 0;
    return share * share / (1 + metres * metres);
}

/* Of a few random outlets, one that could well feed a node inside; or -1. */
static int likely_feeder(Window *w, const State *s, const unsigned char *territory, int head) {
    int chosen = -1;
    double total = 0;
    for (int tries = 0; tries < FEEDER_SAMPLES; tries++) {
        int row = below(w->random, w->plant->size);
        if (!(w->plant->role[row] & HAS_OUTLET) || is_hub(w->plant, row)) continue;
        if (known(w, row) && known(w, row)->is_donor) continue;
        if (is_mine(w->plant, territory, row) &&
            replaces(w->random, affinity(w, s, row, head), &total))
            chosen = row;
    }
    return chosen;
}

/* Grow the inside along links: mostly downstream, since what is left out there keeps its flow. */
static void choose_inside(Window *w, const State *s, int seed, int size,
                          const unsigned char *territory) {
    const Plant *plant = w->plant;
    int users = 0;
    for (int row = 0; row < plant->size; row++) users += is_user(plant, territory, row);
    if (users <= least_of(size + 2, w->most_inside)) {
        for (int row = 0; row < plant->size; row++)
            if (is_user(plant, territory, row)) take_inside(w, row);
        return;
    }
    int count = 0;
    for (int row = 0; row < plant->size && count < w->most_inside; row++)
        if (w->is_wanted[row] && is_user(plant, territory, row)) count += take_inside(w, row);
    size = (int)least_of(count + size, w->most_inside);
    for (int tries = 0; count < size && tries < 20 * size; tries++) {
        if (seed >= 0 && is_user(plant, territory, seed) && !is_inside(w, seed))
            count += take_inside(w, seed);
        double total = 0;
        seed = -1;
        if (count && chance(w->random, JUMP_CHANCE)) {
            int head = w->nodes[w->nodes[below(w->random, w->size)].owner].row;
            int feeder = likely_feeder(w, s, territory, head);
            seed = feeder < 0 ? -1 : plant->owner[feeder];
            continue;
        }
        EACH_NODE(node, w) {
            for (int n = s->first_feed[node->row]; n < s->first_feed[node->row + 1]; n++) {
                int feeder = plant->owner[s->links[n].tail];
                if (is_user(plant, territory, feeder) && !is_inside(w, feeder) &&
                    replaces(w->random, FEEDER_ODDS, &total))
                    seed = feeder;
            }
            for (int n = s->first_taker[node->row]; n < s->first_taker[node->row + 1]; n++) {
                int taker = s->takers[n];
                if (is_user(plant, territory, taker) && !is_inside(w, taker) &&
                    replaces(w->random, 1, &total))
                    seed = taker;
            }
            for (int n = s->first_feed[node->row]; n < s->first_feed[node->row + 1]; n++) {
                int feeder = s->links[n].tail;
                if (is_hub(plant, feeder) || is_inside(w, plant->owner[feeder])) continue;
                for (int at = s->first_taker[feeder]; at < s->first_taker[feeder + 1]; at++)
                    if (is_user(plant, territory, s->takers[at]) && !is_inside(w, s->takers[at]) &&
                        replaces(w->random, SIBLING_ODDS, &total))
                        seed = s->takers[at];
            }
        }
        if (seed < 0) seed = below(w->random, plant->size);
        *w->work += 40 * w->size;
    }
}

static void add_donor(Window *w, int row) {
    if (node_for(w, row)) known(w, row)->is_donor = true;
}

/* All supplies, or all discharges; or as many as a window can hold, chosen at random. */
static void add_hubs(Window *w, int role) {
    int count = 0;
    for (int row = 0; row < w->plant->size; row++) count += (w->plant->role[row] & role) != 0;
    for (int row = 0; row < w->plant->size; row++) {
        if (!(w->plant->role[row] & role)) continue;
        if (count > MOST_HUBS && !chance(w->random, (double)MOST_HUBS / count)) continue;
        role == DISCHARGE ? (void)take_inside(w, row) : add_donor(w, row);
    }
}

static void choose_nodes(Window *w, const State *s, int seed, int size,
                         const unsigned char *territory) {
    const Plant *plant = w->plant;
    choose_inside(w, s, seed, size, territory);
    int inside = w->size;
    add_hubs(w, DISCHARGE);
    add_hubs(w, FRESHWATER);
    EACH_SCENARIO(scenario, w->scenarios) {
        const State *any = &scenario->state;
        for (Node *node = w->nodes; node < w->nodes + inside; node++)
            for (int n = any->first_feed[node->row]; n < any->first_feed[node->row + 1]; n++)
                if (is_mine(plant, territory, any->links[n].tail)) add_donor(w, any->links[n].tail);
    }
    bool takes_all = plant->size <= w->size + OFFERS_PER_INLET * size + 2;
    for (int row = 0; row < plant->size; row++) {
        bool is_stranded = !is_fed(plant, row) && plant->min_flow[row] > 0 && s->outflow[row] <= 0;
        if ((takes_all || is_stranded || w->is_wanted[row]) && (plant->role[row] & HAS_OUTLET) &&
            is_mine(plant, territory, row))
            add_donor(w, row);
    }
    for (int offers = 0; inside && offers < OFFERS_PER_INLET * size; offers++) {
        int head = w->nodes[w->nodes[below(w->random, inside)].owner].row;
        int feeder = likely_feeder(w, s, territory, head);
        if (feeder < 0) continue;
        for (int n = s->first_taker[feeder]; n < s->first_taker[feeder + 1]; n++)
            if (plant->role[s->takers[n]] & DISCHARGE) add_donor(w, feeder);
    }
    /* Breadth first. A donor that comes to be followed may stand earlier in the list. */
    for (int left = (int)(FOLLOWED_PER_INLET * size), grown = 1; grown && left > 0;) {
        grown = 0;
        EACH_NODE(node, w) {
            if (!node->is_followed) continue;
            for (int n = s->first_taker[node->row]; n < s->first_taker[node->row + 1]; n++) {
                int taker = s->takers[n];
                if (known(w, taker) && known(w, taker)->is_followed) continue;
                if (left > 0 && is_mine(plant, territory, taker) && follow(w, taker))
                    left--, grown++;
            }
        }
    }
}

static void describe_node(Window *w, const State *s, Node *node) {
    const Plant *plant = w->plant;
    int row = node->row, contaminants = plant->contaminants;
    node->fixed_in = 0;
    node->fixed_out = s->outflow[row];
    node->least = plant->min_flow[row], node->most = plant->max_flow[row];
    if (!node->is_followed && is_fed(plant, row)) node->least = node->most = s->outflow[row];
    node->size = most_of(s->inflow[row], s->outflow[row]);
    if (node->size <= 0) node->size = plant->nominal_flow[row];
    node->allowed_miss = 0;
    CLEAR(node->fixed_mass, contaminants);
    CLEAR(node->binds, 2 * contaminants);
    COPY(node->quality, s->quality + (size_t)row * contaminants, contaminants);
    COPY(node->max_out, AT(plant, max_out, row), contaminants);
    for (int n = s->first_taker[row]; node->is_followed && n < s->first_taker[row + 1]; n++) {
        const Node *taker = known(w, s->takers[n]);
        if (taker && taker->is_followed) continue;
        for (int k = 0; k < contaminants; k++)
            node->max_out[k] = least_of(node->max_out[k], node->quality[k]);
    }
}

static void add_arcs(Window *w, const int *rank) {
    const Plant *plant = w->plant;
    w->arc_count = w->listed_count = 0;
    for (int tail = 0; tail < w->size; tail++) {
        for (int head = 0; head < w->size; head++) {
            const Node *from = &w->nodes[tail], *to = &w->nodes[head];
            size_t pair = PAIR(plant, from->row, to->row);
            bool is_arc = from->is_donor && to->is_inside &&
                          (plant->route[pair] & (ALLOWED | LOCKED)) == ALLOWED;
            w->arc_between[tail * w->size + head] = is_arc ? w->arc_count : -1;
            if (!is_arc) continue;
            double span = least_of(is_hub(plant, from->row) ? INFINITY : from->size,
                                   is_hub(plant, to->row) ? INFINITY : to->size);
            double capacity = plant->capacity ? plant->capacity[pair] : INFINITY;
            w->arcs[w->arc_count++] = (Arc){
                .tail = tail,
                .head = head,
                .capacity = least_of(capacity, plant->greatest_flow),
                .span = least_of(isinf(span) ? 1 : span, capacity),
                .cost = plant->has_costs ? plant->pipe[pair] : (Cost){0},
                .is_counted = plant->route[pair] & COUNTED,
                .is_fresh = plant->role[from->row] & FRESHWATER,
                .is_backward = is_backward(plant, rank, from->row, to->row),
            };
        }
    }
    *w->work += 3 * w->size * w->size + 15 * w->arc_count;
}

static void sort_links(Window *w, const State *s) {
    int contaminants = w->plant->contaminants;
    w->frozen_count = w->kept_count = 0;
    for (const Link *link = s->links; link < s->links + s->size; link++) {
        int tail = w->place[link->tail], head = w->place[link->head];
        Arc *arc = arc_between(w, tail, head);
        if (arc) {
            window_set_flow(w, (int)(arc - w->arcs), arc->opening_flow = link->flow);
            w->nodes[tail].fixed_out -= link->flow;
            continue;
        }
        w->kept[w->kept_count++] = *link;
        if (head < 0 || !w->nodes[head].is_followed) continue;
        w->nodes[head].fixed_in += link->flow;
        if (tail >= 0 && w->nodes[tail].is_followed) {
            w->frozen[w->frozen_count++] = (Link){tail, head, link->flow};
        } else {
            const double *quality = s->quality + (size_t)link->tail * contaminants;
            for (int k = 0; k < contaminants; k++)
                w->nodes[head].fixed_mass[k] += link->flow * quality[k];
        }
    }
    EACH_NODE(node, w) {
        if (node->fixed_out < 1e-13 * node->size) node->fixed_out = 0;
    }
    *w->work += 5.0 * s->size + 4 * w->plant->size;
}

bool window_open(Window *w, const State *s, int seed, int size, const unsigned char *territory,
                 const int *rank) {
    EACH_NODE(node, w) w->place[node->row] = -1;
    w->size = 0;
    choose_nodes(w, s, seed, (int)least_of(most_of(size, 0), w->most_inside), territory);
    EACH_NODE(node, w) describe_node(w, s, node);
    add_arcs(w, rank);
    sort_links(w, s);
    return w->arc_count && w->listed_count < w->most_flows;
}

void window_measure_outside(Window *w, const State *s) {
    w->outside = (Totals){0};
    Totals own = window_totals(w, window_load_cost(w)), all = s->totals;
    w->outside = (Totals){all.count - own.count, all.flaws - own.flaws,
                          all.freshwater - own.freshwater, all.cost - own.cost, all.clutter};
}

void window_close(const Window *w, const State *s, State *next) {
    const Plant *plant = w->plant;
    int count = w->kept_count, contaminants = plant->contaminants;
    for (int n = 0; n < w->listed_count; n++) {
        const Arc *arc = &w->arcs[w->listed[n]];
        if (arc->flow > 0)
            w->kept[count++] = (Link){w->nodes[arc->tail].row, w->nodes[arc->head].row, arc->flow};
    }
    state_set_links(next, plant, w->kept, count);
    COPY(next->quality, s->quality, (size_t)plant->size * contaminants);
    EACH_NODE(node, w) {
        if (node->is_followed && is_fed(plant, node->row))
            COPY(next->quality + (size_t)node->row * contaminants, node->quality, contaminants);
    }
    state_sweep(next, plant);
    *w->work += count * (20.0 + 3 * contaminants + 40 * plant->has_costs);
}

void window_set_flow(Window *w, int number, double flow) {
    Arc *arc = &w->arcs[number];
    if (!arc->is_listed) w->listed[w->listed_count++] = number;
    arc->is_listed = true;
    arc->flow = flow;
}

void window_clear_flows(Window *w) {
    while (w->listed_count) {
        Arc *arc = &w->arcs[w->listed[--w->listed_count]];
        arc->is_listed = false;
        arc->flow = 0;
    }
}

void window_restore_flows(Window *w) {
    window_clear_flows(w);
    for (int n = 0; n < w->arc_count; n++)
        if (w->arcs[n].opening_flow > 0) window_set_flow(w, n, w->arcs[n].opening_flow);
}

double window_load_cost(const Window *w) {
    double cost = 0;
    EACH_NODE(node, w) {
        for (int k = 0; node->is_followed && k < w->plant->contaminants; k++)
            cost += AT(w->plant, load_price, node->row)[k] * node->mass[k];
    }
    return w->weight * cost;
}

static int arcs_beyond_ports(Window *w) {
    double *used = w->scratch, count = 0;
    for (int by_tail = 0; by_tail < 2; by_tail++) {
        CLEAR(used, w->size);
        for (int n = 0; n < w->listed_count; n++) {
            const Arc *arc = &w->arcs[w->listed[n]];
            used[by_tail ? arc->tail : arc->head] += arc->flow > 0 && !arc->paid;
        }
        EACH_NODE(node, w) {
            double spare = by_tail ? node->spare_outlets : node->spare_inlets;
            count += most_of(used[node - w->nodes] - spare, 0);
        }
    }
    return (int)count;
}

Totals window_totals(Window *w, double load_cost) {
    const Plant *plant = w->plant;
    Totals sum = w->outside;
    double *inflow = w->scratch;
    for (int n = 0; n < w->size; n++) inflow[n] = w->nodes[n].fixed_in;
    for (int n = 0; n < w->listed_count; n++) {
        const Arc *arc = &w->arcs[w->listed[n]];
        if (arc->flow <= 0) continue;
        inflow[arc->head] += arc->flow;
        sum.count += arc->is_counted;
        sum.flaws += is_too_small(w, arc, arc->flow) + arc->is_backward;
        sum.freshwater += arc->is_fresh * w->weight * arc->flow;
        sum.cost += cost_beyond(&arc->cost, arc->paid, arc->flow);
    }
    for (int n = 0; n < w->size; n++) {
        const Node *node = &w->nodes[n];
        if (plant->has_costs) sum.cost += cost_beyond(&node->cost, node->paid, inflow[n]);
        sum.flaws += node->has_built_rival && inflow[n] > 0;
    }
    if (plant->has_port_limits) sum.flaws += arcs_beyond_ports(w);
    sum.cost += load_cost;
    *w->work += w->listed_count * (6 + 25 * plant->has_costs);
    return sum;
}

void window_guess(Window *w, bool at_limits) {
    const Plant *plant = w->plant;
    EACH_NODE(node, w) {
        int row = node->row, owner = plant->owner[row];
        if (!node->is_followed || !is_fed(plant, row)) continue;
        /* A treatment is taken to get water like some other outlet's. */
        const Node *like = &w->nodes[below(w->random, w->size)];
        for (int tries = 0; tries < 4 && (like == node || is_hub(plant, like->row)); tries++)
            like = &w->nodes[below(w->random, w->size)];
        double share = at_limits ? 1 : 0.3 + 0.7 * uniform(w->random);
        double size = plant->nominal_flow[owner];
        for (int k = 0; k < plant->contaminants; k++) {
            double fed = AT(plant, max_in, owner)[k], load = AT(plant, load, row)[k];
            if (plant->role[owner] & TREATMENT) {
                fed = least_of(fed, most_of(like->quality[k], 0.01 * plant->typical[k]));
            } else {
                fed = share * (isinf(fed) ? plant->typical[k] : fed);
            }
            double out = most_of(plant->share[row] * size - plant->water_loss[row], 0.05 * size);
            double guess = (AT(plant, retained, row)[k] * fed * size + load) / out;
            guess += AT(plant, supplied, row)[k];
            bool is_limited = !(plant->role[owner] & TREATMENT) && !isinf(node->max_out[k]);
            node->guess[k] = is_limited && plant->min_flow[owner] < plant->max_flow[owner]
                                 ? share * node->max_out[k]
                                 : least_of(guess, node->max_out[k]);
        }
    }
}

void window_measure_reach(Window *w) {
    for (Arc *arc = w->arcs; arc < w->arcs + w->arc_count; arc++) {
        const Node *head = &w->nodes[arc->head];
        double share = tolerated(w->plant, w->nodes[arc->tail].quality, head->row);
        arc->reach = share < 1 ? least_of(arc->span, share * head->size) : arc->span;
    }
    *w->work += w->arc_count * (4 + 2 * w->plant->contaminants);
}

static bool has_rival_in_use(const Window *w, const State *s, const Node *node, bool or_unbarred) {
    const Plant *plant = w->plant;
    if (node->has_built_rival) return true;
    for (int row = 0; row < plant->size; row++) {
        if (!(plant->route[PAIR(plant, node->row, row)] & RIVALS)) continue;
        const Node *rival = known(w, row);
        if (!rival || !rival->is_inside) {
            if (s->inflow[row] > 0) return true;
        } else if (!rival->is_barred && (rival->inflow > 0 || or_unbarred)) {
            return true;
        }
    }
    return false;
}

void window_bar_rivals(Window *w, const State *s) {
    int first = below(w->random, w->size);
    /* The unused give way first. */
    for (int pass = 0; pass < 2; pass++) {
        for (int n = 0; n < w->size; n++) {
            Node *node = &w->nodes[(first + n) % w->size];
            bool is_due =
                node->is_inside && (role_of(w, node) & TREATMENT) && (node->inflow > 0) == pass;
            if (is_due && has_rival_in_use(w, s, node, !pass)) node->is_barred = true;
        }
    }
}
