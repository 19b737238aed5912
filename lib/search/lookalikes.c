#include "search/lookalikes.h"

void ds_add_turned_guesses(const struct side *side, const struct field *field, struct round round,
                           struct guesses *guesses) {
    const struct cloud *sample = &side->surface->sample;
    struct moments m = ds_moments_of(sample->points, sample->count);
    struct vec center = vec_scale((struct vec){{m.x, m.y, m.z}}, 1.0 / m.count);
    struct matrix6 spread = {{{m.xx, m.xy, m.xz}, {m.xy, m.yy, m.yz}, {m.xz, m.yz, m.zz}}}, axes;
    for (int a = 0; a < 3; a++)
        for (int b = 0; b < 3; b++)
            spread.m[a][b] -= m.count * center.v[a] * center.v[b];
    double variances[6];
    ds_matrix_eigen(spread, 3, variances, &axes);
    struct guesses turned = {guesses->items + guesses->count, 0};
    for (size_t rank = 0; rank < MIN(guesses->count, 3); rank++) {
        struct pose pose = ds_pose_widened(&guesses->items[rank].pose);
        for (int axis = 0; axis < 3; axis++) {
            // Quarter turns for the best guess and half turns for the next two fill one group.
            for (int quarters = rank ? 2 : 1; quarters <= (rank ? 2 : 3); quarters++) {
                struct vec turn =
                    vec_scale((struct vec){{axes.m[0][axis], axes.m[1][axis], axes.m[2][axis]}},
                              quarters * PI / 2);
                struct pose twin = ds_pose_moved(&pose, (struct twist){.turn = turn}, center);
                turned.items[turned.count++] = (struct guess){ds_pose_narrowed(&twin), 1};
            }
        }
    }
    ds_halve(side, field, round, &turned);
    guesses->count += turned.count;
}

void ds_add_shifted_guesses(const struct side *side, const struct field *field, struct round round,
                            struct guesses *guesses) {
    static const double CELLS[] = {-4, -2, 2,
                                   4}; // of the field: the vote merges faces up to 4.5 apart
    struct guesses shifted = {guesses->items + guesses->count, 0};
    for (size_t rank = 0; rank < MIN(guesses->count, ALIGN_GROUP / COUNT_OF(CELLS)); rank++) {
        for (size_t i = 0; i < COUNT_OF(CELLS); i++) {
            struct pose pose = ds_pose_widened(&guesses->items[rank].pose);
            struct vec across = rotate(&pose.rotation, side->probe.thin_axis);
            pose.shift = vec_add(pose.shift, vec_scale(across, CELLS[i] * field->cell));
            shifted.items[shifted.count++] = (struct guess){ds_pose_narrowed(&pose), 1};
        }
    }
    ds_halve(side, field, round, &shifted);
    guesses->count += shifted.count;
}
