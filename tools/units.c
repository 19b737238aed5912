#include "units.h"

#include <stdio.h>

const char *unit_name(int32_t unit) {
    return unit ? UNIT_NAMES[unit - DSES_UNIT_MICROMETRE] : NULL;
}

int32_t unit_of(const char *file, int32_t declared, int32_t named) {
    if (named && declared && named != declared)
        complain("warning: %s declares %s, but its numbers are taken as %s, as you say", file,
                 unit_name(declared), unit_name(named));
    return named ? named : declared;
}

// Converts the models to the first unit that one declares. Sets that, and its file.
static bool unify_models(const struct options *options, struct inputs *inputs, int32_t *common,
                         const char **first) {
    for (size_t i = 1; i < options->file_count; i++) {
        int32_t own = dses_file_unit(inputs->files[i]);
        *first = *common ? *first : options->files[i];
        *common = *common ? *common : own;
        if (!own || own == *common)
            continue;
        if (!scale_cloud(inputs, i, dses_unit_ratio(own, *common)))
            return false;
        complain("note: %s was converted from %s to %s, the unit of %s", options->files[i],
                 unit_name(own), unit_name(*common), *first);
    }
    return true;
}

static bool use_models_unit(struct options *options, struct inputs *inputs) {
    dses_params *params = &options->params;
    const char *model = NULL;
    int32_t declared = DSES_UNIT_NONE;
    if (!unify_models(options, inputs, &declared, &model))
        return false;
    int32_t source =
                unit_of(options->files[0], dses_file_unit(inputs->files[0]), params->source_unit),
            target = unit_of(model, declared, params->target_unit);
    if (!(source && target) && (params->source_unit || params->target_unit))
        return complain(
            "%s declares no unit, so give both --source-unit and --target-unit, or neither",
            source ? model : options->files[0]);
    params->source_unit = target ? source : DSES_UNIT_NONE;
    params->target_unit = source ? target : DSES_UNIT_NONE;
    choose_viewpoints(options, inputs, 1);
    return true;
}

// What neither a file nor a flag gives a unit is taken to be in the one that was asked for.
static int32_t unit_or_wanted(const struct options *options, const struct inputs *inputs,
                              size_t index, int32_t named) {
    int32_t own = unit_of(options->files[index], dses_file_unit(inputs->files[index]), named);
    return own ? own : options->unit;
}

// The library takes a viewpoint and a pitch in the scene's own unit.
static void to_scene_unit(struct options *options, struct inputs *inputs) {
    double ratio = dses_unit_ratio(options->unit, options->params.source_unit);
    for (int axis = 0; axis < 3; axis++)
        options->viewpoint[axis] *= ratio;
    for (int axis = 0; axis < 2; axis++)
        inputs->scene.pitch[axis] *= ratio;
}

static bool use_wanted_unit(struct options *options, struct inputs *inputs) {
    dses_params *params = &options->params;
    double ratio = 1;
    for (size_t i = 1; i < options->file_count; i++) {
        ratio =
            dses_unit_ratio(unit_or_wanted(options, inputs, i, params->target_unit), options->unit);
        if (!scale_cloud(inputs, i, ratio))
            return false;
    }
    params->source_unit = unit_or_wanted(options, inputs, 0, params->source_unit);
    params->target_unit = options->unit;
    to_scene_unit(options, inputs);
    choose_viewpoints(options, inputs, ratio);
    return true;
}

// The one file is a source and a target at once, so either flag names its unit.
static bool convert_only_file(struct options *options, struct inputs *inputs) {
    dses_params *params = &options->params;
    int32_t own = unit_or_wanted(options, inputs, 0,
                                 params->target_unit ? params->target_unit : params->source_unit);
    options->unit = params->target_unit = options->unit ? options->unit : own;
    params->source_unit = own;
    to_scene_unit(options, inputs);
    if (inputs->frame) // scene_points() converts it
        return true;
    params->source_unit = options->unit;
    inputs->ratio = dses_unit_ratio(own, options->unit);
    return scale_cloud(inputs, 0, inputs->ratio);
}

// The models' unit is shown even if the scan has none, and so is taken to share it.
static void set_suffix(struct options *options, const struct inputs *inputs) {
    int32_t unit = options->params.target_unit;
    for (size_t i = 1; i < options->file_count && !unit; i++)
        unit = dses_file_unit(inputs->files[i]);
    if (unit)
        snprintf(options->unit_suffix, sizeof options->unit_suffix, " %s", unit_name(unit));
}

bool choose_units(struct options *options, struct inputs *inputs) {
    bool chosen = options->file_count == 1 ? convert_only_file(options, inputs)
                  : options->unit          ? use_wanted_unit(options, inputs)
                                           : use_models_unit(options, inputs);
    set_suffix(options, inputs);
    return chosen;
}
