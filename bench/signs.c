// The library, and a way for confidence.py and sightings.py to read what it weighs. The linker
// sends each call of the functions below through here.
#include "judge/sighting.h"
#include "judge/verdict.h"

enum { MAX_RECORDS = 1 << 16 };

// A placement as one call left it.
struct record {
    double call, faces; // how many the call looked at; 0 for a sighting
    double model_to_scene[16];
    double values[TALLY_COUNT]; // its terms, or the sighting's clues
};
_Static_assert((int)CLUE_COUNT <= (int)TALLY_COUNT, "a record must hold the clues");

double bench_signs[SIGN_COUNT];
struct record bench_records[MAX_RECORDS];
size_t bench_record_count;

static struct record *add_record(const struct sight *sight, const struct placement *placement,
                                 size_t call, uint32_t faces) {
    struct record *record = &bench_records[MIN(bench_record_count, MAX_RECORDS - 1)];
    bench_record_count += bench_record_count < MAX_RECORDS;
    *record = (struct record){.call = (double)call, .faces = faces};
    struct pose pose = ds_sight_export(sight, &placement->pose);
    ds_pose_to_matrix(&pose, record->model_to_scene);
    return record;
}

// NOLINTBEGIN(bugprone-reserved-identifier): the linker chooses these names
struct verdict __real_ds_verdict(const struct finding *finding);
struct verdict __wrap_ds_verdict(const struct finding *finding);
void __real_ds_overlay(const struct sight *sight, struct look look, struct placements placements);
void __wrap_ds_overlay(const struct sight *sight, struct look look, struct placements placements);
struct sighting __real_ds_sighting(const struct sight *sight, const struct placement *placement,
                                   float rival);
struct sighting __wrap_ds_sighting(const struct sight *sight, const struct placement *placement,
                                   float rival);

struct verdict __wrap_ds_verdict(const struct finding *finding) {
    memcpy(bench_signs, finding->close_up.evidence.signs, sizeof bench_signs);
    return __real_ds_verdict(finding);
}

void __wrap_ds_overlay(const struct sight *sight, struct look look, struct placements placements) {
    __real_ds_overlay(sight, look, placements);
    size_t call = bench_record_count;
    for (size_t i = 0; i < placements.count; i++) {
        float terms[TALLY_COUNT];
        struct record *record = add_record(sight, &placements.items[i], call, look.faces);
        ds_sight_terms(sight, &placements.items[i], terms);
        for (int k = 0; k < TALLY_COUNT; k++)
            record->values[k] = terms[k];
    }
}

struct sighting __wrap_ds_sighting(const struct sight *sight, const struct placement *placement,
                                   float rival) {
    struct sighting sighting = __real_ds_sighting(sight, placement, rival);
    memcpy(add_record(sight, placement, bench_record_count, 0)->values, sighting.clues,
           sizeof sighting.clues);
    return sighting;
}
// NOLINTEND(bugprone-reserved-identifier)
