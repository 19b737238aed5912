// What the three matchers have in common: grid.h for a scan on a model, overlap.h for two scans,
// and projective.h for a model in a depth image. Each improves candidates by ICP, and scores them.
// Successive halving (Jamieson and Talwalkar, 2016) is written once over them.
#ifndef DSES_MATCH_MATCHER_H
#define DSES_MATCH_MATCHER_H

#include "engine/engine.h"
#include "engine/kernels.h"

// How closely to match. Each matcher's header says what the extra points and the weight are.
struct match_level {
    uint32_t points, extra_points;
    uint32_t steps; // of ICP; with none, the candidates are only scored
    float reach;    // how far off a pose may be at the first step
    float weight;
};

// It is the first member of each matcher's own struct.
struct matcher {
    const struct runtime *runtime;
    // Takes up to ALIGN_GROUP candidates, on any thread.
    void (*match)(const struct matcher *matcher, struct match_level level, struct candidates group);
    // NULL; or shows the benchmarks a list that has been matched.
    void (*trace)(const struct matcher *matcher, const char *stage, struct match_level level,
                  struct candidates candidates);
    float unit; // the length of a round's merge distance of 1
    // See struct suppression:
    float radius, cell, extra_score;
    struct candidates symmetries;
};

// Matches every candidate, on all threads.
void ds_match(const struct matcher *matcher, struct match_level level,
              struct candidates candidates);

// A list of rounds ends with one that has no points.
struct round {
    struct match_level level;
    double keep;  // times the breadth
    float merge;  // candidates that are closer are duplicates
    size_t quota; // see struct suppression
    bool up_to_symmetry, by_preference;
    const char *name; // for the benchmarks, or NULL
};

static inline const struct round *last_round(const struct round *rounds) {
    while (rounds[1].level.points)
        rounds++;
    return rounds;
}

// How many candidates the rounds keep.
struct breadth {
    double factor;
    size_t least;
};

// Each round matches the candidates, and keeps the best distinct ones, in order. After a stop, only
// the leading few go on.
void ds_halve(const struct matcher *matcher, const struct round *rounds, struct breadth breadth,
              struct candidates *candidates);

#endif
