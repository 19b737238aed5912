#include "geometry/plane.h"

#include "geometry/matrix.h"

struct moments ds_moments_of(const struct point *points, size_t count) {
    struct moments m = {0};
    for (size_t i = 0; i < count; i++) {
        float x = points[i].v[0], y = points[i].v[1], z = points[i].v[2];
        m = (struct moments){m.count + 1,  m.x + x,      m.y + y,      m.z + z,      m.xx + x * x,
                             m.xy + x * y, m.xz + x * z, m.yy + y * y, m.yz + y * z, m.zz + z * z};
    }
    return m;
}

static int largest_diagonal(const struct rotation *m) {
    int best = m->row[1].v[1] > m->row[0].v[0];
    return m->row[2].v[2] > m->row[best].v[best] ? 2 : best;
}

static struct plane line_along(struct vec direction, double variance) {
    return (struct plane){.normal = vec_perpendicular(direction), .length = variance};
}

static inline struct rotation covariance_of(const struct moments *m) {
    double share = 1.0 / m->count, x = m->x * share, y = m->y * share, z = m->z * share;
    double xx = m->xx * share - x * x, xy = m->xy * share - x * y, xz = m->xz * share - x * z;
    double yy = m->yy * share - y * y, yz = m->yz * share - y * z, zz = m->zz * share - z * z;
    return (struct rotation){{{{xx, xy, xz}}, {{xy, yy, yz}}, {{xz, yz, zz}}}};
}

struct plane ds_plane_fit(const struct moments *m) {
    struct rotation spread = covariance_of(m);
    // The adjugate's largest eigenvector is the covariance's smallest: power iteration finds it
    // at a fraction of the cost of a full decomposition.
    struct rotation adjugate = {{vec_cross(spread.row[1], spread.row[2]),
                                 vec_cross(spread.row[2], spread.row[0]),
                                 vec_cross(spread.row[0], spread.row[1])}};
    double trace = spread.row[0].v[0] + spread.row[1].v[1] + spread.row[2].v[2];
    double minors = adjugate.row[0].v[0] + adjugate.row[1].v[1] + adjugate.row[2].v[2];
    if (minors <= 1e-6 * trace * trace) // a line, to within the rounding of the moments
        return line_along(spread.row[largest_diagonal(&spread)], trace);

    struct vec normal = adjugate.row[largest_diagonal(&adjugate)];
    normal = rotate(&adjugate, normal);
    normal = vec_unit(rotate(&adjugate, normal));
    double thickness = MAX(vec_dot(normal, rotate(&spread, normal)), 0);
    double sum = trace - thickness, gap2 = sum * sum - 4 * (minors - thickness * sum);
    double gap = sqrt(MAX(gap2, 0));
    return (struct plane){normal, thickness, MAX((sum - gap) / 2, thickness), (sum + gap) / 2};
}

struct inertia ds_inertia_of(const struct point *points, size_t count) {
    struct moments m = ds_moments_of(points, count);
    struct rotation spread = covariance_of(&m);
    struct matrix6 matrix = {0}, vectors;
    for (int i = 0; i < 3; i++)
        memcpy(matrix.m[i], spread.row[i].v, sizeof spread.row[i].v);
    double values[6];
    ds_matrix_eigen(matrix, 3, values, &vectors);
    struct inertia inertia = {.center = vec_scale((struct vec){{m.x, m.y, m.z}}, 1.0 / m.count)};
    for (int i = 0; i < 3; i++) {
        inertia.axes.row[i] = (struct vec){{vectors.m[0][i], vectors.m[1][i], vectors.m[2][i]}};
        inertia.variance[i] = MAX(values[i], 0);
    }
    return inertia;
}
