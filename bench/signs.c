// The library, and a way for confidence.py, sightings.py and overlaps.py to read what it weighs.
// The linker sends each call of the functions below through here.
#include "judge/joining.h"
#include "judge/sighting.h"
#include "method/report.h"

enum { MAX_RECORDS = 1 << 16 };

// A placement as one call left it, or a joint.
struct record {
    double call, faces; // how many the call looked at; 0 for a sighting
    double pose[16];
    double values[TALLY_COUNT]; // its terms, or the sighting's clues
};
_Static_assert((int)CLUE_COUNT <= (int)TALLY_COUNT, "a record must hold the clues");

static struct joint finalists[DSES_MAX_POSES]; // of two scans, until their frames are known
static size_t finalist_count;

double bench_joining[JOINING_CLUES];
double bench_signs[SIGN_COUNT];
struct record bench_records[MAX_RECORDS];
size_t bench_record_count;

static struct record *add_record(struct pose pose, size_t call, uint32_t faces) {
    struct record *record = &bench_records[MIN(bench_record_count, MAX_RECORDS - 1)];
    bench_record_count += bench_record_count < MAX_RECORDS;
    *record = (struct record){.call = (double)call, .faces = faces};
    ds_pose_to_matrix(&pose, record->pose);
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
struct joining __real_ds_joining(const struct overlap *overlap, const struct joint *joints,
                                 size_t count);
struct joining __wrap_ds_joining(const struct overlap *overlap, const struct joint *joints,
                                 size_t count);
void __real_ds_report(const struct job *job, struct answer *answer, const struct frame *frame,
                      dses_result *result);
void __wrap_ds_report(const struct job *job, struct answer *answer, const struct frame *frame,
                      dses_result *result);

void __wrap_ds_report(const struct job *job, struct answer *answer, const struct frame *frame,
                      dses_result *result) {
    for (size_t i = 0; i < finalist_count; i++) {
        struct pose inner = ds_pose_widened(&finalists[i].pose);
        struct record *record = add_record(ds_job_outer_pose(job, frame, &inner), 0, 0);
        for (int k = 0; k < OVERLAP_TERMS; k++)
            record->values[k] = finalists[i].terms[k];
    }
    finalist_count = 0;
    __real_ds_report(job, answer, frame, result);
}

struct joining __wrap_ds_joining(const struct overlap *overlap, const struct joint *joints,
                                 size_t count) {
    struct joining joining = __real_ds_joining(overlap, joints, count);
    finalist_count = MIN(count, DSES_MAX_POSES);
    memcpy(finalists, joints, finalist_count * sizeof *joints);
    memcpy(bench_joining, joining.clues, sizeof joining.clues);
    return joining;
}

struct verdict __wrap_ds_verdict(const struct finding *finding) {
    if (finding->seen.by == UNSEEN)
        memcpy(bench_signs, finding->close_up.evidence.signs, sizeof bench_signs);
    return __real_ds_verdict(finding);
}

void __wrap_ds_overlay(const struct sight *sight, struct look look, struct placements placements) {
    __real_ds_overlay(sight, look, placements);
    size_t call = bench_record_count;
    for (size_t i = 0; i < placements.count; i++) {
        float terms[TALLY_COUNT];
        struct record *record =
            add_record(ds_sight_export(sight, &placements.items[i].pose), call, look.faces);
        ds_sight_terms(sight, &placements.items[i], terms);
        for (int k = 0; k < TALLY_COUNT; k++)
            record->values[k] = terms[k];
    }
}

struct sighting __wrap_ds_sighting(const struct sight *sight, const struct placement *placement,
                                   float rival) {
    struct sighting sighting = __real_ds_sighting(sight, placement, rival);
    memcpy(add_record(ds_sight_export(sight, &placement->pose), bench_record_count, 0)->values,
           sighting.clues, sizeof sighting.clues);
    return sighting;
}
// NOLINTEND(bugprone-reserved-identifier)
