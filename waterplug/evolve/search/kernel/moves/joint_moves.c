/* Moves that several scenarios make together.
 *
 * No scenario gains by giving up a pipe that another still uses. So a leader moves as if its pipes
 * were its own, the others follow in turn, and the Metropolis rule judges the whole.
 */
#include "joint_moves.h"

#include "visits.h"

static Scenario *some_scenario(Chain *chain, bool by_weight) {
    Scenario *chosen = chain->scenarios.each;
    double total = 0;
    EACH_SCENARIO(scenario, &chain->scenarios) {
        if (replaces(&chain->random, by_weight ? scenario->plant->weight : 1, &total))
            chosen = scenario;
    }
    return chosen;
}

static double flow_in(const State *s, int tail, int head) {
    for (int n = s->first_feed[head]; n < s->first_feed[head + 1]; n++)
        if (s->links[n].tail == tail) return s->links[n].flow;
    return 0;
}

/* Have the followers' windows hold the ends of the links that are in one state only. */
static int want_ends(Chain *chain, const State *s, const State *other) {
    int count = 0;
    for (const Link *link = s->links; link < s->links + s->size; link++) {
        if (flow_in(other, link->tail, link->head) > 0) continue;
        chain->window.is_wanted[link->head] = true;
        chain->window.is_wanted[chain->plant->owner[link->tail]] = true;
        count++;
    }
    return count;
}

static bool is_given_up(const Scenarios *all, const Scenario *follower, const Link *link) {
    return !claims(all, follower, link)
           && flow_in(&all->leader->state, link->tail, link->head) <= 0;
}

static bool must_follow(const Scenarios *all, const Scenario *follower) {
    const State *s = &follower->state;
    for (const Link *link = s->links; link < s->links + s->size; link++)
        if (is_given_up(all, follower, link)) return true;
    return false;
}

static void save(Scenario *scenario) {
    state_copy(&scenario->saved, &scenario->state, scenario->plant);
    scenario->is_saved = true;
}

/* Close the arcs that only this scenario would keep. False if there is none. */
static bool close_given_up(Chain *chain) {
    Window *w = &chain->window;
    bool has_any = false;
    for (int n = 0; n < w->listed_count; n++) {
        Arc *arc = &w->arcs[w->listed[n]];
        size_t pair = PAIR(w->plant, w->nodes[arc->tail].row, w->nodes[arc->head].row);
        if (arc->paid || !chain->scenarios.pipe_in_question[pair]) continue;
        arc->capacity = arc->reach = 0;
        has_any = true;
    }
    return has_any;
}

/* After a large change, the leader's flows are a better start than the follower's own. */
static void take_leaders_flows(Chain *chain) {
    Window *w = &chain->window;
    const State *s = &chain->scenarios.leader->state;
    window_clear_flows(w);
    for (const Link *link = s->links; link < s->links + s->size; link++) {
        Arc *arc = arc_between(w, w->place[link->tail], w->place[link->head]);
        if (arc && w->listed_count + 1 < w->most_flows)
            window_set_flow(w, (int)(arc - w->arcs), link->flow);
    }
    if (!solve_balances(w)) window_restore_flows(w);
}

/* First on the pipes that there are, and failing that with new ones. */
static void follow_leader(Chain *chain, bool is_large) {
    Window *w = &chain->window;
    if (!open_window(chain, -1, window_size(chain, FOLLOW_LEAST_INLETS, FOLLOW_MOST_INLETS)))
        return;
    double threshold = energy_of(chain, chain->state->totals) + 1e-9;
    bool has_to = close_given_up(chain);
    if (is_large && has_to) take_leaders_flows(chain);
    if (settle(chain, threshold, FOLLOW_ROUNDS, has_to ? INFINITY : FOLLOW_MOVE_LIMIT) &&
        move_if_within(chain, threshold))
        return;
    if (!has_to || !chance(&chain->random, REWIRING_CHANCE)) return;
    is_large ? take_leaders_flows(chain) : window_restore_flows(w);
    thin(chain, threshold);
}

/* Those that have a pipe to give up go first, as they may show that the move is hopeless. */
static bool all_follow(Chain *chain, double threshold, bool is_large, bool may_gain) {
    Scenarios *all = &chain->scenarios;
    for (int pass = 0; pass < 2; pass++) {
        for (int n = 0; n < all->count; n++) {
            Scenario *follower = &all->each[(chain->last_refuser + n) % all->count];
            if (!follower->is_waiting || (!pass && !must_follow(all, follower))) continue;
            follower->is_waiting = false;
            if (pass && !(may_gain && (follower->plant->weight > 0 || chain->plant->has_costs)))
                continue;
            save(follower);
            turn_to(chain, follower);
            follow_leader(chain, is_large);
            if (energy_of(chain, chain->state->totals) > threshold + FOLLOW_MARGIN) {
                if (!pass) chain->last_refuser = (int)(follower - all->each);
                return false;
            }
        }
    }
    return true;
}

static void end_joint_move(Chain *chain) {
    Scenarios *all = &chain->scenarios;
    size_t size = chain->plant->size;
    for (size_t row = 0; row < size; row++)
        for (size_t tail = 0; all->node_in_question[row] && tail < size; tail++)
            all->pipe_in_question[PAIR(chain->plant, tail, row)] = false;
    CLEAR(all->node_in_question, size);
    CLEAR(chain->window.is_wanted, size);
    EACH_SCENARIO(scenario, all) scenario->is_waiting = false;
    all->leader = NULL;
}

void visit_scenarios(Chain *chain, enum Neighbourhood neighbourhood) {
    Scenarios *all = &chain->scenarios;
    bool is_alone = chance(&chain->random, ALONE_CHANCE);
    Scenario *leader = some_scenario(chain, !is_alone && chance(&chain->random, BY_WEIGHT_CHANCE));
    turn_to(chain, leader);
    if (is_alone) {
        visit(chain, neighbourhood);
        return;
    }
    double energy = energy_of(chain, chain->state->totals);
    EACH_SCENARIO(scenario, all) {
        scenario->is_saved = false;
        scenario->is_waiting = scenario != leader;
    }
    save(all->leader = leader);
    visit(chain, neighbourhood);
    int closed = want_ends(chain, &leader->saved, &leader->state);
    int opened = want_ends(chain, &leader->state, &leader->saved);
    /* What the leader's own threshold had left is drawn anew: the exponential has no memory. */
    double threshold = most_of(energy, energy_of(chain, chain->state->totals)) +
                       chain->schedule.temperature * exponential(&chain->random) + 1e-9;
    bool has_moved =
        closed || opened || leader->state.running.clutter != leader->saved.running.clutter;
    bool is_followed = has_moved && all_follow(chain, threshold, closed + opened > LARGE_CHANGE,
                                               opened || !closed || chain->plant->has_costs);
    end_joint_move(chain);
    if (is_followed) {
        add_up(chain, chain->state);
        record(chain, chain->state);
        if (energy_of(chain, chain->state->totals) <= threshold) return;
    }
    EACH_SCENARIO(scenario, all) {
        if (scenario->is_saved) state_swap(&scenario->state, &scenario->saved);
    }
    turn_to(chain, leader);
}
