#include "charges.h"

static void find_what_is_paid(Window *w) {
    const Scenarios *all = w->scenarios;
    EACH_NODE(node, w) {
        bool is_treatment = role_of(w, node) & TREATMENT;
        node->paid = is_treatment ? inflow_elsewhere(all, node->row) : 0;
        node->has_built_rival = false;
        for (int row = 0; is_treatment && all->count > 1 && row < w->plant->size; row++)
            node->has_built_rival |= (w->plant->route[PAIR(w->plant, node->row, row)] & RIVALS) &&
                                     inflow_elsewhere(all, row) > 0;
        EACH_SCENARIO(scenario, all) {
            const State *s = &scenario->state;
            if (scenario == all->active || !node->is_inside) continue;
            for (int n = s->first_feed[node->row]; n < s->first_feed[node->row + 1]; n++) {
                Arc *arc = arc_between(w, w->place[s->links[n].tail], (int)(node - w->nodes));
                if (arc && claims(all, scenario, &s->links[n]))
                    arc->paid = most_of(arc->paid, s->links[n].flow);
            }
            *w->work += 25;
        }
    }
}

/* At a node with no port to spare, an arc has to push another out. How dear that is varies. */
static void count_ports(Window *w) {
    const Plant *plant = w->plant;
    double crowding = log_uniform(w->random, LEAST_CROWDING, 1);
    EACH_NODE(node, w) {
        node->spare_inlets = plant->max_inlets[node->row] - w->scenarios->inlets[node->row];
        node->spare_outlets = plant->max_outlets[node->row] - w->scenarios->outlets[node->row];
    }
    for (Arc *arc = w->arcs; arc < w->arcs + w->arc_count; arc++) {
        double spare =
            least_of(w->nodes[arc->head].spare_inlets, w->nodes[arc->tail].spare_outlets);
        if (arc->paid || isinf(spare)) continue;
        arc->is_free = false;
        arc->crowding = spare < 0 ? 1 : spare < 1 ? crowding : 0;
    }
    for (int n = 0; n < w->listed_count; n++) {
        const Arc *arc = &w->arcs[w->listed[n]];
        w->nodes[arc->head].spare_inlets += !arc->paid;
        w->nodes[arc->tail].spare_outlets += !arc->paid;
    }
}

void set_charges(Window *w) {
    const Plant *plant = w->plant;
    w->weight = scenarios_weight(w->scenarios);
    find_what_is_paid(w);
    EACH_NODE(node, w) {
        node->cost = plant->treatment[node->row];
        node->cost.linear *= w->weight;
    }
    for (Arc *arc = w->arcs; arc < w->arcs + w->arc_count; arc++) {
        arc->cost.linear *= w->weight;
        arc->is_counted &= !arc->paid;
        arc->least = arc->paid < least_allowed(plant, plant->least_flow) ? plant->least_flow : 0;
        arc->is_free =
            !arc->least && (arc->paid || !(arc->is_counted || arc->cost.fixed || arc->cost.scale));
    }
    if (plant->has_port_limits) count_ports(w);
}
