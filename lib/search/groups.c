#include "search/groups.h"

#include "judge/pair_fits.h"
#include "support/order.h"
#include "support/watch.h"

enum {
    JOINING_CONTACTS = 5, // of each scan of the smaller group
    REFINING_CONTACTS = 8,
};
// Set by hand. Scans are compared if this share of their surfels agree or contradict, and share an
// edge if as many agree.
static const float LEAST_CONTACT = 0.08f;
// Set by hand. A join is contradicted if its contacts have so many of these for each inlier; or if
// more than a share of them has its odds divided by REFUTING.
static const double MOST_REFUTED = 0.2, REFUTING = 100;
static const float MOST_FREE_SPACE = 0.15f, MOST_NEAR_MISSES = 1.2f;
static const double EDGE_ERROR = 1; // in cells: see ds_optimise_graph()
static const struct match_level GLANCE = {.extra_points = 128, .reach = 4},
                                LOOK = {256, 512, 3, 3, 0};

// Two scans that would overlap.
struct scan_contact {
    uint32_t source, target;
    struct candidate candidate;
    bool refuted; // by its points; only precise scans are
};

struct groups ds_groups(const struct scan_set *set, struct arena *arena) {
    size_t count = set->count;
    // A scan is in the smaller group of a join at most log2(count) times.
    size_t most_edges =
        count * (1 + JOINING_CONTACTS * (size_t)ceil(log2((double)count)) + REFINING_CONTACTS);
    struct groups groups = {
        set,
        ARENA_NEW(arena, uint32_t, count),
        ARENA_NEW(arena, uint32_t, count),
        {ARENA_NEW(arena, struct pose, count), count, ARENA_NEW(arena, struct edge, most_edges), 0},
        memset(ARENA_NEW(arena, bool, count *count), 0, count * count * sizeof(bool))};
    for (uint32_t i = 0; i < count; i++) {
        groups.of_scan[i] = i;
        groups.sizes[i] = 1;
        groups.graph.poses[i] = ds_pose_identity();
    }
    return groups;
}

struct pose ds_proposed_motion(const struct groups *groups, const struct join_proposal *proposal) {
    const struct pose *poses = groups->graph.poses;
    struct pose placed = ds_pose_product(&poses[proposal->target], &proposal->pose);
    return pose_between(&poses[proposal->source], &placed);
}

static void match_contact(const struct scan_set *set, struct scan_contact *contact,
                          struct match_level level) {
    struct overlap overlap = ds_set_overlap(set, contact->source, contact->target);
    overlap.base.match(&overlap.base, level, (struct candidates){&contact->candidate, 1});
}

static struct scan_contact contact_of(const struct groups *groups, uint32_t source,
                                      const struct pose *placed, uint32_t target) {
    struct pose back = ds_pose_inverse(&groups->graph.poses[target]),
                pose = ds_pose_product(&back, placed);
    return (struct scan_contact){source, target, {.pose = ds_pose_narrowed(&pose)}, false};
}

// Lists up to `wanted` scans of `group` that a scan would touch at `placed`, and has no edge with.
// They are spread from the one that it touches most to the least, so that loops get closed.
static size_t list_contacts(const struct groups *groups, uint32_t scan, const struct pose *placed,
                            uint32_t group, size_t wanted, struct scan_contact *out) {
    const struct scan_set *set = groups->set;
    struct arena_mark mark = set->runtime->scratch->top;
    struct keyed *order = ARENA_NEW(set->runtime->scratch, struct keyed, 2 * set->count);
    size_t count = 0;
    for (uint32_t other = 0; other < set->count; other++) {
        double apart =
            vec_length(vec_sub(placed->translation, groups->graph.poses[other].translation));
        if (groups->of_scan[other] != group || other == scan ||
            groups->has_edge[scan * set->count + other] ||
            apart > set->scans[scan].radius + set->scans[other].radius)
            continue;
        struct scan_contact contact = contact_of(groups, scan, placed, other);
        match_contact(set, &contact, GLANCE);
        const float *shares = contact.candidate.evidence;
        float touching =
            shares[OVERLAP_INLIER] + shares[OVERLAP_NEAR_MISS] + shares[OVERLAP_FREE_SPACE];
        order[count] = (struct keyed){~float_key(touching), other};
        count += touching >= LEAST_CONTACT;
    }
    ds_sort_keyed(order, order + set->count, count, 32);
    wanted = MIN(wanted, count);
    for (size_t i = 0; i < wanted; i++)
        out[i] = contact_of(groups, scan, placed, order[i * count / wanted].index);
    ds_arena_rewind(set->runtime->scratch, mark);
    return wanted;
}

struct looking {
    const struct scan_set *set;
    struct scan_contact *contacts;
};

// ICP takes out a group's drift. If it goes farther than that, the pose is judged where it was.
static void align_contact(const struct scan_set *set, struct scan_contact *contact) {
    struct scan_contact start = *contact;
    match_contact(set, contact, LOOK);
    struct pose before = ds_pose_widened(&start.candidate.pose),
                after = ds_pose_widened(&contact->candidate.pose);
    if (ds_same_place(&set->scans[contact->source], &before, &after))
        return;
    *contact = start;
    match_contact(set, contact,
                  (struct match_level){.extra_points = LOOK.extra_points, .reach = LOOK.reach});
}

// Precise scans do not drift. They are checked point by point, in place of their near misses, which
// the two sides of a thin wall would be.
static void check_contact(const struct scan_set *set, struct scan_contact *contact) {
    float *shares = contact->candidate.evidence;
    struct pair_fit fit =
        ds_set_fit(set, contact->source, contact->target, cleaned_pose(&contact->candidate.pose),
                   (struct pair_fit_level){CHECKED_POINTS, 3, false});
    contact->candidate.pose = ds_pose_narrowed(&fit.pose);
    match_contact(set, contact,
                  (struct match_level){.extra_points = LOOK.extra_points, .reach = LOOK.reach});
    shares[OVERLAP_NEAR_MISS] = (float)fit.conflict;
    fit.conflict += shares[OVERLAP_FREE_SPACE];
    contact->refuted = fit.overlap >= LEAST_CONTACT && set->has_viewpoints &&
                       ds_contradiction(&fit, set->cell) > REFUTING;
}

static void look_span(void *argument, size_t first, size_t end) {
    const struct looking *work = argument;
    for (struct scan_contact *own = work->contacts + first; own < work->contacts + end; own++)
        (work->set->is_precise ? check_contact : align_contact)(work->set, own);
}

static void look_at(const struct scan_set *set, struct scan_contact *contacts, size_t count) {
    ds_pool_for(set->runtime->pool, count, 1, look_span, &(struct looking){set, contacts});
}

static bool contradicts(const float shares[OVERLAP_SHARES]) {
    return shares[OVERLAP_FREE_SPACE] > MOST_FREE_SPACE * shares[OVERLAP_INLIER] ||
           shares[OVERLAP_NEAR_MISS] > MOST_NEAR_MISSES * shares[OVERLAP_INLIER];
}

struct trial_join ds_try_join(const struct groups *groups, const struct join_proposal *proposal) {
    const struct scan_set *set = groups->set;
    struct trial_join trial = {groups->of_scan[proposal->source], groups->of_scan[proposal->target],
                               ds_proposed_motion(groups, proposal), .contact_count = 1};
    if (groups->sizes[trial.moved] > groups->sizes[trial.kept])
        trial = (struct trial_join){trial.kept, trial.moved, ds_pose_inverse(&trial.motion),
                                    .contact_count = 1};
    trial.contacts = ARENA_NEW(set->runtime->scratch, struct scan_contact,
                               1 + JOINING_CONTACTS * groups->sizes[trial.moved]);
    trial.contacts[0] = (struct scan_contact){
        proposal->source, proposal->target, {.pose = ds_pose_narrowed(&proposal->pose)}, false};
    for (uint32_t scan = 0; scan < set->count; scan++) {
        struct pose placed = ds_pose_product(&trial.motion, &groups->graph.poses[scan]);
        if (groups->of_scan[scan] == trial.moved)
            trial.contact_count +=
                list_contacts(groups, scan, &placed, trial.kept, JOINING_CONTACTS,
                              trial.contacts + trial.contact_count);
    }
    look_at(set, trial.contacts, trial.contact_count);
    float sums[OVERLAP_SHARES] = {0};
    for (size_t i = 0; i < trial.contact_count; i++)
        for (int k = 0; k < OVERLAP_SHARES; k++)
            sums[k] += trial.contacts[i].candidate.evidence[k];
    size_t refuted = 0;
    for (size_t i = 0; i < trial.contact_count; i++)
        refuted += trial.contacts[i].refuted;
    trial.contradicted =
        contradicts(sums) || (double)refuted > MOST_REFUTED * (double)trial.contact_count;
    return trial;
}

static void add_edge(struct groups *groups, const struct scan_contact *contact) {
    size_t count = groups->set->count;
    if (groups->has_edge[contact->source * count + contact->target])
        return;
    groups->has_edge[contact->source * count + contact->target] =
        groups->has_edge[contact->target * count + contact->source] = true;
    groups->graph.edges[groups->graph.edge_count++] = (struct edge){
        contact->source, contact->target, {.pose = cleaned_pose(&contact->candidate.pose)}};
}

static void add_sound_edges(struct groups *groups, const struct scan_contact *contacts,
                            size_t count) {
    for (const struct scan_contact *contact = contacts; contact < contacts + count; contact++)
        if (contact->candidate.evidence[OVERLAP_INLIER] >= LEAST_CONTACT &&
            !contradicts(contact->candidate.evidence))
            add_edge(groups, contact);
}

struct fitting {
    const struct scan_set *set;
    struct edge *edges;
    struct pair_fit_level level;
};

static void fit_task(void *argument, size_t index, unsigned worker) {
    const struct fitting *work = argument;
    struct edge *edge = &work->edges[index];
    if (!ds_watch_poll(work->set->runtime->watch, worker))
        edge->fit = ds_set_fit(work->set, edge->source, edge->target, edge->fit.pose, work->level);
}

// Fits the edges from `first` on, and then the poses to all edges.
static void fit_graph(struct groups *groups, size_t first, size_t points, int steps) {
    const struct scan_set *set = groups->set;
    struct fitting work = {set, groups->graph.edges + first, {points, steps, set->is_precise}};
    ds_pool_run(set->runtime->pool, groups->graph.edge_count - first, fit_task, &work);
    ds_optimise_graph(&groups->graph, EDGE_ERROR * set->cell, steps, set->runtime->scratch);
}

void ds_make_join(struct groups *groups, const struct trial_join *trial) {
    uint32_t group = MIN(trial->moved, trial->kept),
             size = groups->sizes[trial->moved] + groups->sizes[trial->kept];
    for (size_t scan = 0; scan < groups->set->count; scan++) {
        if (groups->of_scan[scan] == trial->moved)
            groups->graph.poses[scan] = ds_pose_product(&trial->motion, &groups->graph.poses[scan]);
        if (groups->of_scan[scan] == trial->moved || groups->of_scan[scan] == trial->kept)
            groups->of_scan[scan] = group;
    }
    groups->sizes[MAX(trial->moved, trial->kept)] = 0;
    groups->sizes[group] = size;
    size_t first = groups->graph.edge_count;
    add_edge(groups, trial->contacts);
    add_sound_edges(groups, trial->contacts, trial->contact_count);
    fit_graph(groups, first, 128, 2);
}

// A few scans can afford more points to an edge.
void ds_refine_groups(struct groups *groups) {
    enum { POINTS_IN_ALL = 1 << 18, LEAST_POINTS = 256, MOST_POINTS = 1 << 14 };
    const struct scan_set *set = groups->set;
    struct pose_graph *graph = &groups->graph;
    for (uint32_t scan = 0; scan < set->count && !ds_watch_poll(set->runtime->watch, 0); scan++) {
        struct scan_contact contacts[REFINING_CONTACTS];
        size_t count = list_contacts(groups, scan, &graph->poses[scan], groups->of_scan[scan],
                                     REFINING_CONTACTS, contacts);
        look_at(set, contacts, count);
        add_sound_edges(groups, contacts, count);
    }
    size_t points = (size_t)clamp((double)POINTS_IN_ALL / (double)MAX(graph->edge_count, 1),
                                  LEAST_POINTS, MOST_POINTS);
    fit_graph(groups, 0, MAX(points / 8, LEAST_POINTS), 4);
    for (struct edge *edge = graph->edges; edge < graph->edges + graph->edge_count; edge++)
        if (ds_edge_error(graph, edge) < EDGE_ERROR * set->cell)
            edge->fit.pose = graph_pose(graph, edge->source, edge->target);
    fit_graph(groups, 0, points, 3);
}
