// Meshes a solid by surface nets: a vertex in each cell that the surface crosses, moved onto the
// surface, and a quad around each grid edge that it crosses.
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "shapes.h"
#include "solids.h"

static const double METRES_PER_UNIT = 0.001;

struct grid {
    const struct solid *solid;
    double low[3], cell;
    size_t size[3], step[3], nodes;
    bool *inside;
    uint32_t *vertices;
};

static void node_position(const struct grid *grid, size_t node, double offset, double p[3]) {
    for (int axis = 0; axis < 3; axis++) {
        size_t index = node / grid->step[axis] % grid->size[axis];
        p[axis] = grid->low[axis] + ((double)index + offset) * grid->cell;
    }
}

static void project_onto_surface(const struct solid *solid, double p[3]) {
    const double nudge = 1e-4;
    for (int step = 0; step < 4; step++) {
        double distance = solid_distance(solid, p), gradient[3], length2 = 0;
        for (int axis = 0; axis < 3; axis++) {
            double q[3] = {p[0], p[1], p[2]};
            q[axis] += nudge;
            gradient[axis] = (solid_distance(solid, q) - distance) / nudge;
            length2 += gradient[axis] * gradient[axis];
        }
        for (int axis = 0; axis < 3; axis++)
            p[axis] -= distance * gradient[axis] / fmax(length2, 0.25);
    }
}

static uint32_t vertex_of(struct grid *grid, size_t cell, struct shape *mesh) {
    if (!grid->vertices[cell]) {
        double *p = &mesh->points[3 * mesh->count];
        node_position(grid, cell, 0.5, p);
        project_onto_surface(grid->solid, p);
        for (int axis = 0; axis < 3; axis++)
            p[axis] *= METRES_PER_UNIT;
        grid->vertices[cell] = (uint32_t)++mesh->count;
    }
    return grid->vertices[cell] - 1;
}

// Counts the crossed edges, and meshes them once there is room. The border is all outside.
static size_t visit_edges(struct grid *grid, struct shape *mesh) {
    size_t crossed = 0;
    for (size_t node = 0; node + grid->step[2] < grid->nodes; node++) {
        for (int axis = 0; axis < 3; axis++) {
            if (grid->inside[node] == grid->inside[node + grid->step[axis]])
                continue;
            crossed++;
            int turn = grid->inside[node] ? 1 : 2; // so that the quad faces outwards
            size_t u = grid->step[(axis + turn) % 3], v = grid->step[(axis + 3 - turn) % 3];
            const size_t corners[6] = {node, node - u, node - u - v, node, node - u - v, node - v};
            for (size_t i = 0; mesh->points && i < 6; i++)
                mesh->triangles[3 * mesh->triangle_count + i] = vertex_of(grid, corners[i], mesh);
            mesh->triangle_count += mesh->points ? 2 : 0;
        }
    }
    return crossed;
}

// Blocks of flat colour around the side, like print, and bare metal on the ends.
static void print_label(struct shape *can, uint64_t seed) {
    can->colors = allocate_or_abort(can->count, 3);
    for (size_t i = 0; i < can->count; i++) {
        const double *p = &can->points[3 * i];
        double row = floor(p[2] / 0.022 + 10), turn = atan2(p[1], p[0]) / (2 * M_PI) + 0.5;
        uint64_t block = seed + 100 * (uint64_t)row + (uint64_t)fmod(7 * turn + 0.37 * row, 7);
        for (size_t channel = 0; channel < 3; channel++)
            can->colors[3 * i + channel] =
                fabs(p[2]) > 0.046 ? 170 : (uint8_t)random_between(&block, 25, 230);
    }
}

struct shape shape_make(const char *kind, uint64_t seed, int cells) {
    struct shape mesh = {0};
    struct solid solid;
    if (!solid_named(kind, seed, &solid))
        return mesh;
    struct grid grid = {.solid = &solid, .nodes = 1};
    double high[3];
    solid_bounds(&solid, grid.low, high);
    for (int axis = 0; axis < 3; axis++)
        grid.cell = fmax(grid.cell, (high[axis] - grid.low[axis]) / cells);
    for (int axis = 0; axis < 3; axis++) {
        grid.low[axis] -= 2.37 * grid.cell; // off the round numbers, where faces lie
        grid.size[axis] = (size_t)((high[axis] - grid.low[axis]) / grid.cell) + 4;
        grid.step[axis] = grid.nodes;
        grid.nodes *= grid.size[axis];
    }
    grid.inside = allocate_or_abort(grid.nodes, sizeof *grid.inside);
    grid.vertices = allocate_or_abort(grid.nodes, sizeof *grid.vertices);
    for (size_t node = 0; node < grid.nodes; node++) {
        double p[3];
        node_position(&grid, node, 0, p);
        grid.inside[node] = solid_distance(&solid, p) < 0;
    }
    size_t quads = visit_edges(&grid, &mesh);
    mesh.points = allocate_or_abort(4 * quads, 3 * sizeof *mesh.points);
    mesh.triangles = allocate_or_abort(2 * quads, 3 * sizeof *mesh.triangles);
    visit_edges(&grid, &mesh);
    free(grid.inside);
    free(grid.vertices);
    if (strcmp(kind, "can") == 0)
        print_label(&mesh, seed);
    return mesh;
}
