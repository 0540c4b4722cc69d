#include "linear_model.h"

/* Of two answers that are as cheap, the one with less throughput is taken. */
#define THROUGHPUT_COST 3e-7

void programme_allocate(Programme *p, Memory *memory, Window *w) {
    int nodes = w->most_nodes, contaminants = w->plant->contaminants;
    int rows = nodes * (3 * contaminants + 2) + 1;
    p->window = w;
    ALLOCATE(memory, p->own.rows, rows);
    ALLOCATE(memory, p->own.inflow_row, nodes);
    ALLOCATE(memory, p->own.outflow_row, nodes);
    ALLOCATE(memory, p->own.quality, nodes * (contaminants + 1));
    ALLOCATE(memory, p->own.per_flow, nodes * rows);
    ALLOCATE(memory, p->own.per_ppm, nodes * rows);
    ALLOCATE(memory, p->own.scratch, nodes * nodes * (contaminants + 1));
    ALLOCATE(memory, p->arcs, w->most_flows);
    ALLOCATE(memory, p->has, nodes * nodes);
    ALLOCATE(memory, p->scratch, rows + nodes * (contaminants + 2) + 1);
    tableau_allocate(&p->tableau, memory, rows, w->most_flows, w->work);
}

static int add_row(Linearisation *about, Row row) {
    about->rows[about->count] = row;
    return about->count++;
}

static double marginal(const Cost *cost, double paid, double flow) {
    if (!cost->scale || flow <= paid) return cost->linear;
    return cost->linear + cost->scale * cost->exponent * pow(flow, cost->exponent - 1);
}

static void add_water_rows(Linearisation *about, const Window *w, const Node *node) {
    const Plant *plant = w->plant;
    int at = (int)(node - w->nodes);
    about->inflow_row[at] = about->outflow_row[at] = -1;
    if (node->is_donor) {
        Row row = {.node = node->owner,
                   .value = node->outflow,
                   .penalty = WATER_PENALTY,
                   .lower = node->least,
                   .upper = node->most};
        if (node->is_followed) {
            row.per_inflow = -plant->share[node->row];
            row.value -= due_from(w, node);
            row.lower = row.upper = 0;
        }
        if (row.lower > 0 || !isinf(row.upper)) about->outflow_row[at] = add_row(about, row);
    }
    if (!node->is_inside) return;
    Row row = {.node = at,
               .per_inflow = 1,
               .value = node->inflow,
               .penalty = WATER_PENALTY,
               .lower = is_unbuilt(w, node) ? 0 : node->least,
               .upper = node->is_barred ? 0 : node->most};
    row.marginal_cost =
        marginal(&node->cost, node->paid, node->inflow > 0 ? node->inflow : node->size);
    if (row.lower <= 0) row.lower = -INFINITY; /* the flows' own bounds say so */
    if (row.lower > 0 || !isinf(row.upper) || (role_of(w, node) & TREATMENT))
        about->inflow_row[at] = add_row(about, row);
}

/* The limits of one inlet or one outlet that are near, and at least the nearest. */
static void add_limit_rows(Linearisation *about, const Window *w, Node *node, bool at_outlet,
                           double slack) {
    const Plant *plant = w->plant;
    const Node *owner = &w->nodes[node->owner];
    int contaminants = plant->contaminants, row = node->row;
    double water = at_outlet ? due_from(w, node) : node->inflow, nearest = -INFINITY;
    bool *binds = node->binds + at_outlet * contaminants,
         is_dry = at_outlet ? !node->is_wet : water <= 0;
    Row spare = {.node = -1};
    for (int k = 0; k < contaminants; k++) {
        double limit = !at_outlet ? AT(plant, max_in, row)[k]
                       : is_dry   ? node->guess[k]
                                  : node->max_out[k];
        if (isinf(limit)) continue;
        double scale = 1 / (limit > 0 ? limit : plant->typical[k]);
        double retained = at_outlet ? AT(plant, retained, row)[k] : 1;
        double room = limit - (at_outlet ? AT(plant, supplied, row)[k] : 0);
        double over =
            retained * owner->mass[k] + (at_outlet ? AT(plant, load, row)[k] : 0) - room * water;
        Row limit_row = {.node = node->owner,
                         .contaminant = k,
                         .per_mass = retained * scale,
                         .per_inflow = -room * (at_outlet ? plant->share[row] : 1) * scale,
                         .value = over * scale,
                         .lower = -INFINITY,
                         .penalty = QUALITY_PENALTY};
        /* A limit of 0 is kept by the choice of arcs, until something upstream changes. */
        if (limit > 0 ? limit_row.value > -slack * water && !is_dry : over > 0) binds[k] = true;
        if (binds[k] || (is_dry && (limit > 0 || at_outlet))) {
            add_row(about, limit_row);
            nearest = INFINITY;
        } else if (limit > 0 && limit_row.value > nearest) {
            nearest = limit_row.value, spare = limit_row;
        }
    }
    if (spare.node >= 0 && !isinf(nearest) && owner->is_inside) add_row(about, spare);
}

/* What a discharge's loads cost, and their caps. */
static void add_load_rows(Linearisation *about, const Window *w, const Node *node) {
    const Plant *plant = w->plant;
    for (int k = 0; k < plant->contaminants; k++) {
        double price = w->weight * AT(plant, load_price, node->row)[k];
        double cap = AT(plant, max_load, node->row)[k], mass = node->mass[k];
        double scale = cap > 0 ? node->size / cap : 1 / plant->typical[k];
        if (price > 0)
            add_row(about,
                    (Row){node->owner, k, price, 0, price * mass, -INFINITY, INFINITY, 1, 1});
        if (!isinf(cap))
            add_row(about, (Row){node->owner, k, scale, 0, scale * (mass - cap), -INFINITY, 0,
                                 QUALITY_PENALTY, 0});
    }
}

static void add_rows(Linearisation *about, Window *w, double slack) {
    const Plant *plant = w->plant;
    about->count = 0;
    EACH_NODE(node, w) add_water_rows(about, w, node);
    about->cap_row = -1;
    if (!isinf(plant->cap)) {
        double value = capped_of(plant, window_totals(w, window_load_cost(w)));
        about->cap_row = add_row(about, (Row){.value = value,
                                              .lower = -INFINITY,
                                              .upper = plant->cap,
                                              .penalty = QUALITY_PENALTY});
    }
    EACH_NODE(node, w) {
        if (!node->is_followed ||
            (w->nodes[node->owner].is_barred && w->nodes[node->owner].inflow <= 0))
            continue;
        if (role_of(w, node) & HAS_INLET) add_limit_rows(about, w, node, false, slack);
        if (is_fed(plant, node->row)) add_limit_rows(about, w, node, true, slack);
        if (!(role_of(w, node) & HAS_OUTLET)) add_load_rows(about, w, node);
    }
}

/* For each node, how much mass enters it for one more ppm made at each wet outlet. */
static void find_arrivals(const Window *w, int contaminant, double *arrivals) {
    int unknowns = w->unknowns;
    const double *inverse = inverse_for(w, contaminant);
    CLEAR(arrivals, (size_t)w->size * unknowns);
    for (int n = 0; n < w->listed_count + w->frozen_count; n++) {
        Link link = link_at(w, n);
        int from = w->nodes[link.tail].unknown;
        if (from < 0) continue;
        double *restrict to = arrivals + link.head * unknowns;
        for (int j = 0; j < unknowns; j++) to[j] += link.flow * inverse[from * unknowns + j];
    }
    *w->work += (w->listed_count + w->frozen_count) * (5 + 0.4 * unknowns);
}

static void linearise(Linearisation *about, Window *w, double slack) {
    const Plant *plant = w->plant;
    int contaminants = plant->contaminants;
    size_t block = (size_t)w->size * w->unknowns;
    add_rows(about, w, slack);
    for (int k = 0; k < contaminants; k++)
        if (plant->alike[k] == k) find_arrivals(w, k, about->scratch + k * block);
    for (int head = 0; head < w->size; head++) {
        COPY(about->quality + head * contaminants, w->nodes[head].quality, contaminants);
        if (!w->nodes[head].is_inside) continue;
        double *per_flow = about->per_flow + (size_t)head * about->count;
        double *per_ppm = about->per_ppm + (size_t)head * about->count;
        for (int i = 0; i < about->count; i++) {
            bool is_own = about->rows[i].node == head;
            per_flow[i] = is_own ? about->rows[i].per_inflow : 0;
            per_ppm[i] = is_own ? about->rows[i].per_mass : 0;
        }
        for (int outlet = head; outlet >= 0; outlet = w->nodes[outlet].reject) {
            const Node *node = &w->nodes[outlet];
            if (!node->is_wet) continue;
            const double *retained = AT(plant, retained, node->row),
                         *supplied = AT(plant, supplied, node->row);
            double per_tonne = 1 / due_from(w, node), share = plant->share[node->row];
            for (int i = 0; i < about->count; i++) {
                const Row *row = &about->rows[i];
                if (row->per_mass == 0) continue;
                int k = row->contaminant;
                double arrives = about->scratch[plant->alike[k] * block + row->node * w->unknowns +
                                                node->unknown];
                if (arrives == 0) continue;
                arrives *= row->per_mass * per_tonne;
                per_ppm[i] += arrives * retained[k];
                per_flow[i] -= arrives * share * (node->quality[k] - supplied[k]);
            }
        }
        *w->work += 4 * about->count;
    }
    *w->work += w->size * (20 + 15 * contaminants);
}

static Tangent tangent(const Programme *p, const Cost *cost, double paid, double flow) {
    if (paid) return (Tangent){p->prices.cost * marginal(cost, paid, flow), 0};
    double scaled = cost->scale && p->prices.cost ? cost->scale * pow(flow, cost->exponent) : 0;
    double charge = cost->fixed + most_of(1 - cost->exponent, 0) * scaled;
    return (Tangent){p->prices.cost * (cost->linear + cost->exponent * scaled / flow),
                     p->prices.cost * charge};
}

Tangent arc_tangent(const Programme *p, const Arc *arc, double flow) {
    Tangent line = tangent(p, &arc->cost, arc->paid, flow);
    line.slope += arc->is_fresh * p->window->weight * p->prices.freshwater;
    line.slope +=
        role_of(p->window, &p->window->nodes[arc->head]) & HAS_OUTLET ? THROUGHPUT_COST : 0;
    line.charge += arc->is_counted * p->prices.connection +
                   (arc->is_backward + arc->crowding) * p->prices.flaw;
    return line;
}

Tangent treatment_tangent(const Programme *p, const Node *node, double flow) {
    return tangent(p, &node->cost, node->paid, flow);
}

/* What a unit of flow adds to the figure that the cap bounds, by the arc itself. */
static double capped_slope(const Window *w, const Arc *arc, double flow) {
    if (w->plant->expense_is_cost) return arc->is_fresh * w->weight;
    return marginal(&arc->cost, arc->paid, flow > 0 ? flow : arc->span);
}

void programme_start(Programme *p, double slack, Prices prices) {
    Window *w = p->window;
    const Linearisation *about = p->about = &p->own;
    linearise(&p->own, w, slack);
    p->prices = prices;
    tableau_reset(&p->tableau, about->count);
    for (int i = 0; i < about->count; i++) {
        const Row *row = &about->rows[i];
        p->tableau.variables[i] = (Variable){
            row->value, row->lower, row->upper, prices.cost * row->marginal_cost, row->penalty, ~i};
    }
    CLEAR(p->has, w->arc_count);
    for (int n = 0; n < w->listed_count; n++)
        programme_add(p, w->listed[n], w->arcs[w->listed[n]].flow);
}

void programme_copy(Programme *to, const Programme *from) {
    to->about = from->about;
    to->prices = from->prices;
    tableau_copy(&to->tableau, &from->tableau);
    COPY(to->arcs, from->arcs, from->tableau.flows);
    COPY(to->has, from->has, from->window->arc_count);
}

Variable *programme_add(Programme *p, int number, double flow) {
    const Linearisation *about = p->about;
    const Plant *plant = p->window->plant;
    const Arc *arc = &p->window->arcs[number];
    if (p->tableau.flows == p->tableau.most_flows) return NULL;
    const double *per_flow = about->per_flow + (size_t)arc->head * about->count;
    const double *per_ppm = about->per_ppm + (size_t)arc->head * about->count;
    const double *quality = about->quality + arc->tail * plant->contaminants;
    double *column = p->scratch;
    for (int i = 0; i < about->count; i++)
        column[i] = per_flow[i] + per_ppm[i] * quality[about->rows[i].contaminant];
    if (about->outflow_row[arc->tail] >= 0) column[about->outflow_row[arc->tail]] += 1;
    if (about->cap_row >= 0) {
        double slope = capped_slope(p->window, arc, flow);
        for (int i = 0; !plant->expense_is_cost && i < about->count; i++)
            slope += about->rows[i].marginal_cost * column[i];
        column[about->cap_row] = slope;
    }
    *p->window->work += 20 + about->count;
    p->has[number] = true;
    p->arcs[p->tableau.flows] = number;
    Variable *variable = tableau_add(&p->tableau, column, flow);
    variable->upper = is_open(p->window, arc) ? arc->capacity : 0;
    variable->penalty = WATER_PENALTY;
    variable->cost =
        arc_tangent(p, arc, flow > 0 ? flow : most_of(arc->reach, 1e-3 * arc->span)).slope;
    return variable;
}

void programme_price(Programme *p, double *costs) {
    const Linearisation *about = p->about;
    const Window *w = p->window;
    int contaminants = w->plant->contaminants, width = contaminants + 2;
    double *duals = p->scratch, *by_node = p->scratch + about->count;
    double cap_dual = about->cap_row < 0 ? 0 : tableau_dual(&p->tableau, about->cap_row);
    int count = 0, *nonzero = p->tableau.nonzero;
    for (int i = 0; i < about->count; i++) {
        duals[i] = tableau_dual(&p->tableau, i);
        if (!w->plant->expense_is_cost) duals[i] += cap_dual * about->rows[i].marginal_cost;
        if (duals[i] != 0) nonzero[count++] = i;
    }
    /* For each node: the cost of giving water, of taking it, and of each ppm in what it takes. */
    CLEAR(by_node, (size_t)w->size * width + 1); /* water rows name contaminant 0, even of none */
    for (int at = 0; at < w->size; at++) {
        double *own = by_node + at * width;
        own[0] = about->outflow_row[at] < 0 ? 0 : duals[about->outflow_row[at]];
        for (int n = 0; w->nodes[at].is_inside && n < count; n++) {
            size_t i = nonzero[n], cell = (size_t)at * about->count + i;
            own[1] += duals[i] * about->per_flow[cell];
            own[2 + about->rows[i].contaminant] += duals[i] * about->per_ppm[cell];
        }
    }
    for (int n = 0; n < w->arc_count; n++) {
        const Arc *arc = &w->arcs[n];
        const double *taking = by_node + arc->head * width,
                     *quality = about->quality + arc->tail * contaminants;
        double cost = by_node[arc->tail * width] + taking[1];
        for (int k = 0; k < contaminants; k++) cost += taking[2 + k] * quality[k];
        costs[n] = cost + (cap_dual ? cap_dual * capped_slope(w, arc, 0) : 0);
    }
    *w->work += 3 * about->count + w->size * count + w->arc_count * (4 + contaminants);
}

Totals programme_apply(const Programme *p) {
    Window *w = p->window;
    window_clear_flows(w);
    for (int n = 0; n < p->tableau.flows; n++)
        if (carries(&w->arcs[p->arcs[n]], flow_at(p, n)->value))
            window_set_flow(w, p->arcs[n], flow_at(p, n)->value);
    double load_cost = 0;
    for (int i = 0; w->plant->has_costs && i < p->about->count; i++)
        if (p->about->rows[i].per_mass && p->about->rows[i].marginal_cost)
            load_cost += p->tableau.variables[i].value;
    return window_totals(w, load_cost);
}
