// Gauss-Newton steps with one pose in each lane. Nothing is summed across lanes, so even the 6x6
// solve is vectorised, and the result does not depend on the width.

// Added to the diagonal, per unit of weight: keeps a candidate from running along a flat direction.
static const float ALIGN_DAMPING = 0.003f;

struct lanes_pose {
    struct vec3 row[3], translation;
};

INLINE void set_lane_pose(struct lanes_pose *pose, int lane, const struct pose32 *from) {
    for (int r = 0; r < 3; r++) {
        for (int c = 0; c < 3; c++)
            pose->row[r].v[c][lane] = from->rotation[3 * r + c];
        pose->translation.v[r][lane] = from->translation[r];
    }
}

INLINE struct pose32 lane_pose(const struct lanes_pose *pose, int lane) {
    struct pose32 to;
    for (int r = 0; r < 3; r++) {
        for (int c = 0; c < 3; c++)
            to.rotation[3 * r + c] = pose->row[r].v[c][lane];
        to.translation[r] = pose->translation.v[r][lane];
    }
    return to;
}

struct lanes_system {
    vf h[6][6], g[6]; // only the upper triangle of h
    vf weight, inertia, fit;
};

INLINE struct vec3 unpack_normal(vi packed, int bits) {
    const int32_t half = 1 << (bits - 1);
    struct vec3 normal;
    UNROLL
    for (int axis = 0; axis < 3; axis++)
        normal.v[axis] =
            vf_of(((packed >> (bits * axis)) & (2 * half - 1)) - half) * (1.0f / (float)(half - 1));
    return normal;
}

// The point-to-point part of the Hessian is taken as a sphere's.
INLINE void solve_lanes(struct lanes_system *sys, float point_weight, float point_stiffness,
                        vf x[6]) {
    float stiffness = point_stiffness * point_weight + ALIGN_DAMPING;
    for (int a = 0; a < 6; a++) {
        for (int b = a; b < 6; b++)
            sys->h[a][b] *= 1 - point_weight;
        sys->h[a][a] += stiffness * (a < 3 ? sys->inertia * (2.0f / 3) : sys->weight) + 1e-3f;
    }
    vf inverse[6];
    for (int k = 0; k < 6; k++) {
        inverse[k] = 1 / sys->h[k][k];
        for (int a = k + 1; a < 6; a++) {
            vf factor = sys->h[k][a] * inverse[k];
            for (int b = a; b < 6; b++)
                sys->h[a][b] -= factor * sys->h[k][b];
            sys->g[a] -= factor * sys->g[k];
        }
    }
    for (int k = 5; k >= 0; k--) {
        for (int b = k + 1; b < 6; b++)
            sys->g[k] -= sys->h[k][b] * x[b];
        x[k] = sys->g[k] * inverse[k];
    }
}

// Rotates by Cayley's formula, which is a rotation for any step and needs no sines.
INLINE void take_step(struct lanes_pose *pose, const vf x[6]) {
    struct vec3 half = {{x[0] * 0.5f, x[1] * 0.5f, x[2] * 0.5f}};
    vf scale = 2 / (1 + dot(half, half));
    for (int c = 0; c < 3; c++) {
        struct vec3 column = {{pose->row[0].v[c], pose->row[1].v[c], pose->row[2].v[c]}};
        struct vec3 once = cross(half, column), twice = cross(half, once);
        for (int r = 0; r < 3; r++)
            pose->row[r].v[c] += scale * (once.v[r] + twice.v[r]);
        pose->translation.v[c] += x[3 + c];
    }
}
