// Gauss-Newton, with each pose moved in its scan's own coordinates. The sparse system is solved by
// conjugate gradients, with its diagonal blocks as the preconditioner.
#include "search/pose_graph.h"

// Per scan, where a full overlap weighs over 1. It fixes the world, and whatever no edge holds.
static const double DAMPING = 1e-6;
static const double SOLVED = 1e-6; // the squared residual, as a share of the first

struct vector6 {
    double v[6];
};

// The edge's error changes by adjoint x[source] - x[target].
struct linear_edge {
    struct matrix6 hessian, adjoint, transposed;
};

struct linear_system {
    const struct pose_graph *graph;
    struct linear_edge *edges;
    struct matrix6 *blocks; // the inverses of the diagonal ones
    struct vector6 *residual;
};

static double dot6(const struct vector6 *a, const struct vector6 *b, size_t count) {
    double sum = 0;
    for (size_t k = 0; k < count; k++)
        for (int i = 0; i < 6; i++)
            sum += a[k].v[i] * b[k].v[i];
    return sum;
}

static void add_scaled(struct vector6 *to, const struct vector6 *more, double by, size_t count) {
    for (size_t k = 0; k < count; k++)
        for (int i = 0; i < 6; i++)
            to[k].v[i] += by * more[k].v[i];
}

static struct vector6 times6(const struct matrix6 *a, struct vector6 x) {
    struct vector6 product;
    matrix_apply(a, x.v, product.v);
    return product;
}

static struct vector6 error_of(const struct pose_graph *graph, const struct edge *edge) {
    struct pose now = graph_pose(graph, edge->source, edge->target),
                motion = pose_between(&edge->fit.pose, &now);
    struct vector6 error;
    memcpy(error.v, ds_rotation_to_vector(&motion.rotation).v, sizeof(struct vec));
    memcpy(error.v + 3, motion.translation.v, sizeof(struct vec));
    return error;
}

double ds_edge_error(const struct pose_graph *graph, const struct edge *edge) {
    struct vector6 error = error_of(graph, edge), pull = times6(&edge->fit.hessian, error);
    double weight = fit_weight(&edge->fit);
    return weight > 0 ? sqrt(MAX(dot6(&error, &pull, 1), 0) / weight) : 0;
}

// Takes a motion in the coordinates that the pose leads from to those that it leads to.
static struct matrix6 adjoint_of(const struct pose *pose) {
    struct matrix6 adjoint = {0};
    struct rotation columns = ds_rotation_transposed(&pose->rotation);
    for (int j = 0; j < 3; j++) {
        struct vec swing = vec_cross(pose->translation, columns.row[j]);
        for (int i = 0; i < 3; i++) {
            adjoint.m[i][j] = adjoint.m[3 + i][3 + j] = columns.row[j].v[i];
            adjoint.m[3 + i][j] = swing.v[i];
        }
    }
    return adjoint;
}

// Adds to the gradient of the edge's two poses what `error` gives it.
static void spread(const struct edge *edge, const struct linear_edge *linear, struct vector6 error,
                   struct vector6 *to) {
    struct vector6 pull = times6(&linear->hessian, error),
                   turned = times6(&linear->transposed, pull);
    add_scaled(&to[edge->source], &turned, 1, 1);
    add_scaled(&to[edge->target], &pull, -1, 1);
}

// The inverse of its variance, times the weight of Geman and McClure. An edge that has not been
// fitted has no Hessian, and no variance.
static double weight_of(const struct pose_graph *graph, const struct edge *edge, double scale) {
    double variance = square(MAX(edge->fit.residual, edge->fit.noise) / scale);
    return variance > 0 ? 1 / variance / square(1 + square(ds_edge_error(graph, edge) / scale)) : 0;
}

static void linearise(const struct linear_system *s, double scale) {
    const struct pose_graph *graph = s->graph;
    memset(s->blocks, 0, graph->pose_count * sizeof *s->blocks);
    memset(s->residual, 0, graph->pose_count * sizeof *s->residual);
    for (size_t k = 0; k < graph->edge_count; k++) {
        const struct edge *edge = &graph->edges[k];
        struct pose now = graph_pose(graph, edge->source, edge->target);
        struct linear_edge *linear = &s->edges[k];
        *linear = (struct linear_edge){.adjoint = adjoint_of(&now)};
        linear->transposed = ds_matrix_transposed(&linear->adjoint);
        matrix_add(&linear->hessian, &edge->fit.hessian, weight_of(graph, edge, scale));
        struct matrix6 of_source = ds_matrix_in_basis(&linear->hessian, &linear->adjoint);
        matrix_add(&s->blocks[edge->source], &of_source, 1);
        matrix_add(&s->blocks[edge->target], &linear->hessian, 1);
        spread(edge, linear, error_of(graph, edge), s->residual);
    }
    for (size_t k = 0; k < graph->pose_count; k++) {
        for (int i = 0; i < 6; i++)
            s->blocks[k].m[i][i] += DAMPING;
        s->blocks[k] = ds_matrix_inverse(&s->blocks[k]);
    }
}

static void multiply(const struct linear_system *s, const struct vector6 *x,
                     struct vector6 *product) {
    const struct pose_graph *graph = s->graph;
    memset(product, 0, graph->pose_count * sizeof *product);
    add_scaled(product, x, DAMPING, graph->pose_count);
    for (size_t k = 0; k < graph->edge_count; k++) {
        const struct edge *edge = &graph->edges[k];
        struct vector6 error = times6(&s->edges[k].adjoint, x[edge->source]);
        add_scaled(&error, &x[edge->target], -1, 1);
        spread(edge, &s->edges[k], error, product);
    }
}

// Returns the solution for the gradient, which is the step with its sign reversed.
static struct vector6 *solve(const struct linear_system *s, struct arena *scratch) {
    size_t count = s->graph->pose_count;
    struct vector6 *x = memset(ARENA_NEW(scratch, struct vector6, 3 * count), 0,
                               3 * count * sizeof *x),
                   *direction = x + count, *spare = direction + count;
    double first = 0, last = INFINITY;
    for (size_t iteration = 0; iteration < 12 * count; iteration++) {
        for (size_t k = 0; k < count; k++)
            spare[k] = times6(&s->blocks[k], s->residual[k]);
        double size = dot6(s->residual, spare, count);
        first = iteration ? first : size;
        if (!(size > SOLVED * first))
            break;
        add_scaled(spare, direction, size / last, count);
        memcpy(direction, spare, count * sizeof *spare);
        multiply(s, direction, spare);
        double length = size / dot6(direction, spare, count);
        add_scaled(x, direction, length, count);
        add_scaled(s->residual, spare, -length, count);
        last = size;
    }
    return x;
}

void ds_optimise_graph(struct pose_graph *graph, double scale, int steps, struct arena *scratch) {
    struct arena_mark mark = scratch->top;
    struct linear_system s = {graph, ARENA_NEW(scratch, struct linear_edge, graph->edge_count),
                              ARENA_NEW(scratch, struct matrix6, graph->pose_count),
                              ARENA_NEW(scratch, struct vector6, graph->pose_count)};
    const struct pose identity = ds_pose_identity();
    for (int step = 0; step < steps; step++) {
        linearise(&s, scale);
        const struct vector6 *x = solve(&s, scratch);
        for (size_t k = 0; k < graph->pose_count; k++) {
            struct pose motion =
                ds_pose_moved(&identity, twist_scaled(twist_of(x[k].v), -1), (struct vec){{0}});
            graph->poses[k] = ds_pose_product(&graph->poses[k], &motion);
        }
    }
    ds_arena_rewind(scratch, mark);
}
