// Whether a placement is a copy of its model, and whether its pose is the right one.
#ifndef DSES_JUDGE_SIGHTING_H
#define DSES_JUDGE_SIGHTING_H

#include "judge/evidence.h"
#include "measure/sight.h"

// The chance of a match from which a model's first copy is listed unasked. A frame has many places
// to be wrong in, so at a half, absent models would often be listed. The rest need only be likely.
#define BELIEVED 0.8

// What the chances are weighed from.
enum clue {
    CLUE_BIAS,
    CLUE_PRESENCE,
    CLUE_LEAD,
    CLUE_RUNS_ON,

    CLUE_BURIED,
    CLUE_ASKEW,
    CLUE_MET,
    CLUE_HIDDEN,
    CLUE_SLIP,
    CLUE_LOST,
    CLUE_AREA,
    CLUE_NOISE,
    CLUE_SUNK,
    CLUE_RESTS,
    CLUE_COUNT
};

struct sighting {
    double clues[CLUE_COUNT];
    double match;      // the chance that a copy is there
    double confidence; // that it is there in this pose
    double visible;
    bool symmetric;
};

// Whether two placements are one answer: close, up to a symmetry that the sensor could not fault.
bool ds_same_answer(const struct sight *sight, const struct placement *a,
                    const struct placement *b);

// The placement has had a full look. `rival` is the best preference score of another answer for the
// same pixels, or minus infinity.
struct sighting ds_sighting(const struct sight *sight, const struct placement *placement,
                            float rival);

#endif
