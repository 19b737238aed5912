// Looks for the edges of a model's views in the colour picture, along a line across each.

enum { EDGE_TAPS = 8 };
// In pixels: the width of an edge, so that one tap lands on it; and the widest spacing that seldom
// steps over one.
static const float EDGE_PIXELS = 1.5f, MOST_EDGE_PIXELS = 2.5f;

struct edge_line {
    struct projected p; // its normal is across both the edge and the ray
    vf du, dv;          // the same direction in the image
    vf cosine, sine;    // of twice its angle
    vf pixel;           // the length of a pixel there
    vi shown;           // it is in the frame, and the depth does not cover it
    vi near[2];         // the depth on each side is the edge's own
};

INLINE struct edge_line edge_line_of(const struct candidate_lanes *c, size_t index) {
    const struct depth_map *map = c->job->map;
    struct edge_line line = {.p = project_point(c, c->edges, index)};
    struct projected *p = &line.p;
    p->normal = cross(p->normal, ray_of(c, p));
    p->normal = times(p->normal, 1 / vf_sqrt(dot(p->normal, p->normal) + 1e-6f));
    vf du = p->normal.v[0] * map->camera.fy, dv = p->normal.v[1] * map->camera.fx,
       scale = 1 / vf_sqrt(du * du + dv * dv + 1e-6f);
    line.du = du * scale, line.dv = dv * scale;
    line.cosine = line.du * line.du - line.dv * line.dv;
    line.sine = 2 * line.du * line.dv;
    line.pixel = p->z * scale;
    vf reach = OWN_DEPTH / c->per_scale;
    vi framed = ~(vi){0}, covered = framed;
    UNROLL
    for (int side = 0; side < 2; side++) {
        uint32_t indices[LANES];
        vf pixels = (side ? 1.0f : -1.0f) * c->tap / line.pixel;
        locate_pixels(map, p->u + line.du * pixels, p->v + line.dv * pixels, indices);
        struct sample s = read_pixels(c->job, indices);
        line.near[side] = vf_abs(s.z - p->z) < reach;
        covered &= (s.z > 0) & (s.z < p->z - reach);
        framed &= s.tags >= 0;
    }
    line.shown = framed & ~covered;
    return line;
}

// Of an edge that is parallel to the model's, `pixels` from it. It is 0 from 13 degrees off.
INLINE vf edge_strength(const struct candidate_lanes *c, const struct edge_line *line, vf pixels) {
    uint32_t indices[LANES];
    locate_in_picture(c->job, line->p.u + line->du * pixels, line->p.v + line->dv * pixels,
                      indices);
    vi edge;
    UNROLL
    for (int lane = 0; lane < LANES; lane++)
        edge[lane] = (int16_t)c->job->picture->edges[indices[lane]];
    vf cosine = vf_of((edge & 127) - (edge & 128)), sine = vf_of(edge >> 8);
    vf along = cosine * line->cosine + sine * line->sine,
       across = cosine * line->sine - sine * line->cosine;
    return vf_max(along - 2 * vf_abs(across), vf_all(0)) * (1.0f / EDGE_UNIT);
}

// Each point goes towards the strongest edge within about two kernel scales, by a soft maximum that
// favours near ones.
static void pull_to_edges(const struct candidate_lanes *c, struct lanes_system *sys, float weight) {
    for (size_t i = 0; i < c->job->contour_points; i++) {
        struct edge_line line = edge_line_of(c, i);
        vf spacing =
            vf_min(vf_max(0.5f / (c->per_scale * line.pixel), vf_all(1)), vf_all(MOST_EDGE_PIXELS));
        vf sum = vf_all(1e-9f), moment = {0}, strongest = {0};
        UNROLL
        for (int tap = 0; tap < EDGE_TAPS; tap++) {
            float at = (float)tap - (EDGE_TAPS - 1) / 2.0f;
            vf strength = edge_strength(c, &line, at * spacing) * (1 - at * at / (EDGE_TAPS * 4));
            vf share = (strength * strength) * (strength * strength);
            sum += share;
            moment += share * at;
            strongest = vf_max(strongest, strength);
        }
        pull_along(sys, line.p.arm, line.p.normal, moment / sum * spacing * line.pixel,
                   vf_where(line.shown, weight * strongest * strongest));
    }
}

static void count_picture_edges(struct candidate_lanes *c) {
    const struct picture *picture = c->job->picture;
    for (size_t i = 0; i < c->job->contour_points; i++) {
        struct edge_line line = edge_line_of(c, i);
        vf on[EDGE_TAPS / 2], beside = {0};
        float side = __builtin_parity((unsigned)i) ? -EDGE_PIXELS : EDGE_PIXELS;
        UNROLL
        for (int tap = 0; tap < EDGE_TAPS / 2; tap++) {
            on[tap] = edge_strength(c, &line, vf_all(((float)tap - 1.5f) * EDGE_PIXELS));
            beside = vf_max(beside, edge_strength(c, &line, vf_all(((float)tap + 3.5f) * side)));
        }
        vf inner = vf_max(on[1], on[2]), outer = vf_max(on[0], on[3]), near = vf_max(inner, outer);
        vi crease = has_flag(line.p.packed, INNER_EDGE), seam = line.near[0] & line.near[1];
        const vi kinds[3] = {~crease & ~seam, ~crease & seam, crease};
        const vf values[3] = {vf_all(1), near - picture->usual, near - beside};
        UNROLL
        for (int k = 0; k < 9; k++)
            c->picture[OUTLINE_LENGTH + k] += vf_where(line.shown & kinds[k / 3], values[k % 3]);
        c->picture[EDGE_CENTERED] += vf_where(line.shown, inner - outer);
    }
}
