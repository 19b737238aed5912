#include "units.h"

const char *unit_name(int32_t unit) {
    return unit ? UNIT_NAMES[unit - DSES_UNIT_MICROMETRE] : NULL;
}

// Returns the first unit that a model declares, having converted the others to it.
static int32_t unify_models(const struct options *options, struct inputs *inputs,
                            const char **first) {
    int32_t common = DSES_UNIT_NONE;
    for (size_t i = 1; i < options->file_count; i++) {
        int32_t own = dses_file_unit(inputs->files[i]);
        *first = common ? *first : options->files[i];
        common = common ? common : own;
        if (own && own != common && dses_file_convert(inputs->files[i], common) == DSES_OK)
            complain("note: %s was converted from %s to %s, the unit of %s", options->files[i],
                     unit_name(own), unit_name(common), *first);
    }
    return common;
}

// A flag wins, since files are often wrong about it.
static int32_t unit_of(const char *file, int32_t declared, int32_t named) {
    if (named && declared && named != declared)
        complain("warning: %s declares %s, but its numbers are taken as %s, as you say", file,
                 unit_name(declared), unit_name(named));
    return named ? named : declared;
}

bool choose_units(struct options *options, struct inputs *inputs) {
    dses_params *params = &options->params;
    const char *model = NULL;
    int32_t declared = unify_models(options, inputs, &model);
    int32_t source =
                unit_of(options->files[0], dses_file_unit(inputs->files[0]), params->source_unit),
            target = unit_of(model, declared, params->target_unit);
    if (!(source && target) && (params->source_unit || params->target_unit))
        return complain(
            "%s declares no unit, so give both --source-unit and --target-unit, or neither",
            source ? model : options->files[0]);
    params->source_unit = target ? source : DSES_UNIT_NONE;
    params->target_unit = source ? target : DSES_UNIT_NONE;
    return true;
}
