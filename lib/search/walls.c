#include "search/walls.h"

enum {
    WALL_SEEDS = 12, // points tried as a wall's normal
    MIN_WALL_POINTS = 8,
};
static const float FLUSH = 0.995f; // the cosine of 6 degrees: such normals are of one flat face

// The points that no wall has taken yet.
struct pile {
    uint32_t slots[WALL_POINTS];
    struct point normals[WALL_POINTS];
    size_t count;
};

static struct point commonest_normal(const struct pile *pile, float parallel) {
    struct point commonest = {{0}};
    for (size_t seed = 0, most = 0; seed < MIN(pile->count, WALL_SEEDS); seed++) {
        size_t count = 0;
        for (size_t i = 0; i < pile->count; i++)
            count += fabsf(point_dot(pile->normals[seed], pile->normals[i])) > parallel;
        commonest = count > most ? pile->normals[seed] : commonest;
        most = MAX(most, count);
    }
    return commonest;
}

static struct wall take_wall(struct pile *pile, float parallel) {
    struct point seed = commonest_normal(pile, parallel);
    struct wall wall = {.count = 0};
    size_t left = 0;
    for (size_t i = 0; i < pile->count; i++) {
        float cosine = point_dot(seed, pile->normals[i]);
        if (fabsf(cosine) > parallel) {
            wall.slots[wall.count++] = pile->slots[i];
            wall.normal = vec_add(wall.normal, vec_scale(vec_of(pile->normals[i]), cosine));
        } else {
            pile->slots[left] = pile->slots[i];
            pile->normals[left++] = pile->normals[i];
        }
    }
    pile->count = left;
    wall.normal = vec_unit(wall.normal);
    return wall;
}

size_t ds_fit_walls(const struct fit *fit, struct wall walls[MAX_WALLS]) {
    struct pile pile = {.count = 0};
    for (size_t i = 0; i < MIN(fit->count, WALL_POINTS); i++) {
        pile.slots[pile.count] = CONTACT(fit, slot, i);
        pile.normals[pile.count] = lane_point(fit->rows[row_of(i)].normal, i % ROW);
        pile.count += CONTACT(fit, gap, i) < fit->cut;
    }
    size_t count = 0;
    while (count < MAX_WALLS &&
           (walls[count] = take_wall(&pile, PARALLEL)).count >= MIN_WALL_POINTS)
        count++;
    return count;
}

// The model's commonest normal, among those at right angles to `across` if that is not zero.
static struct vec model_axis(const struct side *side, struct vec across) {
    enum { TRIES = 8 * WALL_POINTS }; // the rim of a plate is a small part of it
    const struct tree *tree = &side->surface->tree;
    struct pile pile = {.count = 0};
    for (uint64_t i = 0; i < TRIES && pile.count < WALL_POINTS; i++) {
        uint32_t leaf = (uint32_t)(scramble(i) % tree->leaf_count);
        uint32_t slot = leaf * TREE_WIDTH + (uint32_t)(i % tree->leaf_sizes[leaf]);
        struct point normal = ds_surface_patch(side->surface, side->runtime->kernels, slot).normal;
        pile.normals[pile.count] = normal;
        pile.slots[pile.count] = slot;
        pile.count += square(vec_dot(vec_of(normal), across)) < 1 - square(PARALLEL);
    }
    struct vec axis = take_wall(&pile, FLUSH).normal;
    axis = vec_sub(axis, vec_scale(across, vec_dot(axis, across)));
    return vec_length(axis) > 0.5 ? vec_unit(axis) : vec_perpendicular(across);
}

struct rotation_set ds_box_turns(const struct side *side, const struct fit *fit) {
    struct rotation box = {{model_axis(side, (struct vec){{0}})}};
    box.row[1] = model_axis(side, box.row[0]);
    box.row[2] = vec_cross(box.row[0], box.row[1]);
    struct rotation in_box = ds_rotation_product(&box, &fit->pose.rotation);
    struct matrix3 *list = ARENA_NEW(side->runtime->scratch, struct matrix3, BOX_TURNS);
    size_t count = 0;
    for (int turn = 0; turn < BOX_TURNS; turn++) {
        // Six choices for the box's first axis, and four for its second.
        int first = turn % 3, second = (first + 1 + turn / 3 % 2) % 3;
        struct rotation turned = {{vec_scale(box.row[first], turn / 6 % 2 ? -1 : 1),
                                   vec_scale(box.row[second], turn / 12 ? -1 : 1)}};
        turned.row[2] = vec_cross(turned.row[0], turned.row[1]);
        turned = ds_rotation_transposed(&turned);
        struct pose pose = {ds_rotation_product(&turned, &in_box), fit->pose.shift}, inside = pose;
        ds_side_confine(side, &inside);
        if (turn == 0 || ds_rotation_angle_between(&pose.rotation, &inside.rotation) < DISTINCT)
            memcpy(list[count++].m, ds_pose_narrowed(&inside).rotation, sizeof list->m);
    }
    return (struct rotation_set){.count = count, .list = list};
}
