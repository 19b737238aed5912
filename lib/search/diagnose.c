// A cause is named only on evidence for it. Other units are blamed only if the part is found in
// them.
#include "search/diagnose.h"

#include "judge/evidence.h"
#include "judge/explanation.h"
#include "support/watch.h"

// In pixels across a model: fewer than the first are seldom found, and fewer than the second are
// unusual enough to try other units. So is a model that is wider than this share of the frame.
static const double FEW_PIXELS = 24, SUSPECT_PIXELS = 48, SUSPECT_SHARE = 0.6;
// From a cloud's true viewpoint, only noise at its edges hides points.
static const double MANY_HIDDEN = 0.15;
// Of the unexplained surface. Parts stand in front of their table.
static const double MOSTLY_BEHIND = 0.8;

static const struct {
    double ratio;
    const char *example;
} RATIOS[] = {{10, "millimetres and centimetres, or a depth scale"},
              {25.4, "millimetres and inches"},
              {100, "centimetres and metres"}};

// Returns false if the engine failed.
static bool is_found_at(const struct find_request *request, double factor, bool *is_found) {
    const struct runtime *runtime = request->image.runtime;
    struct arena_mark mark = runtime->scratch->top;
    struct find_request scaled = {request->image, NULL, 1, false};
    dses_scene view = *request->views;
    double camera_pose[16];
    struct found found;
    for (int i = 0; view.camera_pose && i < 16; i++)
        camera_pose[i] = view.camera_pose[i] * (i % 4 == 3 ? factor : 1);
    view.camera_pose = view.camera_pose ? camera_pose : NULL;
    scaled.views = &view;
    for (int i = 0; i < 6; i++)
        scaled.image.box[i] *= factor;
    scaled.image.ratio *= factor;
    scaled.image.effort = DSES_EFFORT_FAST;
    scaled.image.count = 0;
    scaled.image.capacity = 1;
    bool searched = ds_find(&scaled, &found);
    *is_found = searched && found.instances.count &&
                found.instances.items->presence * found.instances.items->identity >= CERTAIN;
    ds_arena_rewind(runtime->scratch, mark);
    if (!searched && runtime->failure->status == DSES_ERROR_ARGUMENT) // the scene is unusable so
        *runtime->failure = (struct failure){.status = DSES_OK};
    return runtime->failure->status == DSES_OK;
}

// Returns false if the engine failed.
static bool blame_units(const struct find_request *request, const struct scene_facts *facts,
                        char *text) {
    bool too_far = facts->model_pixels < SUSPECT_PIXELS, found = false;
    if (!too_far && facts->model_pixels < SUSPECT_SHARE * facts->frame_pixels)
        return true;
    for (size_t i = 0;
         i < COUNT_OF(RATIOS) && !found && !watch_stopped(request->image.runtime->watch); i++) {
        double factor = too_far ? 1 / RATIOS[i].ratio : RATIOS[i].ratio,
               pixels = facts->model_pixels / factor;
        if (pixels < FEW_PIXELS || pixels > facts->frame_pixels)
            continue;
        if (!is_found_at(request, factor, &found))
            return false;
        if (found)
            say(text,
                "the units probably differ: the part is there if the scene is %s by %g, as between "
                "%s",
                too_far ? "divided" : "multiplied", RATIOS[i].ratio, RATIOS[i].example);
    }
    return true;
}

static void blame_scene(const struct find_request *request, const struct found *found, char *text) {
    const struct scene_facts *facts = &found->facts;
    if (facts->hidden_share > MANY_HIDDEN)
        say(text,
            "%.0f%% of the points are hidden from the viewpoint, so the sensor was not there; give "
            "its true viewpoint",
            100 * facts->hidden_share);
    else if (request->views->cloud && facts->behind_share > MOSTLY_BEHIND)
        say(text, "what is not a plane lies behind one, so the viewpoint may be on the wrong side");
    else if (facts->model_pixels < FEW_PIXELS)
        say(text,
            "at the scene's depth the part would be only %.0f pixels wide, and it needs about 30",
            facts->model_pixels);
    else if (found->unexplained_area == 0)
        say(text, "the scene is empty but for wide planes");
    else
        say(text, "there are other things, with an area of %.3g, but none has the shape of %s",
            found->unexplained_area, request->image.model_count > 1 ? "a model" : "the model");
}

// People count the views from 1.
static void describe_views(const struct disagreement *d, char *text) {
    if (d->left_out)
        say(text, "; the views disagree, and view %zu%s left out: check the camera poses",
            d->first_left_out + 1, d->left_out > 1 ? " and others were" : " was");
    else if (d->distance > 0)
        say(text, "; the views disagree by up to %.3g, so they were fitted to view %zu",
            d->distance, d->reference + 1);
    else if (d->unchecked)
        say(text, "; view %zu overlaps none before it, so its camera pose was not checked",
            d->unchecked + 1);
}

static void describe(const struct found *found, size_t present, char *text) {
    size_t accepted = 0;
    const struct instance *departing = NULL, *tied = NULL, *recolored = NULL;
    for (const struct instance *own = found->instances.items;
         own < found->instances.items + found->instances.count; own++) {
        accepted += own->confidence >= CERTAIN;
        departing = !departing && own->departure > 0 ? own : departing;
        tied = !tied && own->presence >= LIKELY && own->share < CERTAIN ? own : tied;
        recolored = !recolored && own->presence >= LIKELY && own->colors_ignored ? own : recolored;
    }
    say(text, "Found %zu %s, %zu with a confidence of 0.9 or more", present,
        present == 1 ? "instance" : "instances", accepted);
    describe_views(&found->disagreement, text);
    if (departing) {
        char subject[EXPLANATION_SIZE] = "";
        say(subject, "; #%td", departing - found->instances.items + 1);
        ds_say_departure(subject, departing->misfit, departing->departure, text);
    } else if (recolored && !found->facts.misaligned) {
        say(text, "; #%td lacks its model's colours, so it was judged by its shape alone",
            recolored - found->instances.items + 1);
    } else if (tied) {
        say(text, "; for #%td, another pose fits about as well", tied - found->instances.items + 1);
    }
}

bool ds_diagnose(const struct find_request *request, const struct found *found,
                 char text[EXPLANATION_SIZE]) {
    size_t present = 0;
    for (size_t i = 0; i < found->instances.count; i++)
        present += found->instances.items[i].presence >= LIKELY;
    *text = 0;
    if (present) {
        describe(found, present, text);
    } else {
        say(text, "Found no instance with a presence of 0.5 or more: ");
        size_t length = strlen(text);
        if (found->stopped)
            say(text, "the search was stopped early");
        else if (request->image.tracks.only)
            say(text, "none is near its last pose, and no new one was sought");
        else if (!request->image.tracks.count && !blame_units(request, &found->facts, text))
            return false;
        if (strlen(text) == length)
            blame_scene(request, found, text);
        describe_views(&found->disagreement, text);
    }
    if (found->facts.misaligned)
        say(text, "; the colour picture does not line up with the depth");
    say(text, ".");
    return true;
}
