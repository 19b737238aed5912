#include "inspect.h"

#include <stdio.h>
#include <stdlib.h>

#include "json.h"
#include "progress.h"
#include "report.h"
#include "support/clock.h"
#include "units.h"

enum { MOST_DEFECTS = 4096, PRINTED_DEFECTS = 10 };

struct inspecting {
    const struct options *options;
    struct inputs *inputs;
    dses_cloud scan;
    int32_t unit; // the model's, even if the scan has none
    dses_inspect_params params;
    dses_inspection result;
};

static void print_defects(const dses_inspection *result, const char *unit) {
    for (size_t i = 0; i < MIN(result->count, PRINTED_DEFECTS); i++) {
        const dses_defect *own = &result->defects[i];
        printf("%s%2zu  peak %+.3g%s, area %.*f%s%s, at (%.4g, %.4g, %.4g)\n", i ? "" : "\n", i + 1,
               own->peak, unit, decimals_for(own->area / 100), own->area, unit, *unit ? "^2" : "",
               own->center[0], own->center[1], own->center[2]);
    }
    if (result->defect_count > PRINTED_DEFECTS)
        printf("    and %zu more\n", result->defect_count - PRINTED_DEFECTS);
}

static void print_plain(const struct inspecting *own) {
    const dses_inspection *result = &own->result;
    const char *unit = own->options->unit_suffix;
    double resolution = (result->high - result->low) / 100;
    int decimals = decimals_for(resolution);
    puts(result->explanation);
    print_defects(result, unit);
    printf("\ndeviation  %+.*f to %+.*f%s; mean %+.*f%s, rms %.*f%s\n", decimals, result->min,
           decimals, result->max, unit, decimals, result->mean, unit, decimals, result->rms, unit);
    printf("tolerance  %+g to %+g%s, which holds %.2f%% of the points\n", result->low, result->high,
           unit, floor(1e4 * result->within) / 100);
    printf("scan       noise %.2g%s; %.2f%% left out; %.1f%% of the model not scanned\n",
           result->noise, unit, 100 * result->left_out, 100 * result->unscanned);
    if (!isnan(result->best_scale))
        printf("scale      the part fits best at %.5f times the model's size\n",
               result->best_scale);
    printf("time       %.0f ms\n\n", result->elapsed_ms);
    print_matrix(result->transform, own->inputs->clouds[1].points, resolution);
    print_notes(own->options, "");
}

static void print_json_defects(const dses_inspection *result) {
    json_key("defects");
    for (size_t i = 0; i < result->count; i++) {
        printf("%s\n    {\"center\": ", i ? "," : "[");
        json_numbers(result->defects[i].center, 3);
        inner_number("area", result->defects[i].area);
        inner_number("peak", result->defects[i].peak);
        printf(", \"point_count\": %zu}", result->defects[i].point_count);
    }
    fputs(result->count ? "\n  ]" : "[]", stdout);
    number_field("defect_count", (double)result->defect_count);
}

static void print_json(const struct inspecting *own) {
    const dses_inspection *result = &own->result;
    json_first_key("passed");
    json_bool(result->passed);
    string_field("explanation", result->explanation);
    json_key("transform");
    json_rows(result->transform, 4, 4);
    json_key("tolerance");
    json_numbers((double[]){result->low, result->high}, 2);
    json_key("deviation");
    fputs("{\"min\": ", stdout);
    json_number(result->min);
    inner_number("max", result->max);
    inner_number("mean", result->mean);
    inner_number("rms", result->rms);
    putchar('}');
    number_field("within", result->within);
    print_json_defects(result);
    number_field("unscanned", result->unscanned);
    number_field("left_out", result->left_out);
    number_field("best_scale", result->best_scale);
    number_field("noise", result->noise);
    bool_field("signed", result->is_signed);
    number_field("free_count", result->free_count);
    stop_fields(result->stopped);
    number_field("elapsed_ms", result->elapsed_ms);
    unit_fields(&own->options->params);
    string_field("scan", own->options->files[0]);
    string_field("model", own->options->files[1]);
    json_end();
}

static bool write_files(const struct inspecting *own) {
    const struct options *options = own->options;
    char message[MESSAGE_SIZE];
    dses_report report;
    dses_report_init(&report, sizeof report, &own->scan, &own->inputs->clouds[1], &own->params,
                     &own->result);
    report.scan_name = options->files[0];
    report.model_name = options->files[1];
    report.unit = own->unit;
    return ((!options->output ||
             dses_deviations_write(options->output, &report, message, sizeof message) == DSES_OK) &&
            (!options->report ||
             dses_report_write(options->report, &report, message, sizeof message) == DSES_OK)) ||
           complain("%s", message);
}

static void set_params(const struct options *options, dses_inspect_params *params) {
    dses_inspect_params_init(params, sizeof *params, options->limits[0]);
    if (is_given(&options->limits[1])) {
        params->low = options->limits[0];
        params->high = options->limits[1];
    }
    params->reach = options->reach;
    params->datums = *options->datums;
    params->datum_count = options->datum_count;
}

// The scan has been converted to the model's unit.
static bool inspect(struct inspecting *own) {
    const struct options *options = own->options;
    dses_context *context = own->inputs->context;
    double start = now_ms();
    if (!make_target(options, own->inputs, 1, own->inputs->targets))
        return false;
    struct bar bar;
    dses_params search = options->params;
    search.source_unit = search.target_unit = DSES_UNIT_NONE;
    search.viewpoint = search.target_viewpoint = NULL;
    search.progress = show_progress;
    search.progress_user = &bar;
    own->params.search = &search;
    begin_search(&bar, context);
    dses_status status =
        dses_inspect(context, &own->scan, *own->inputs->targets, &own->params, &own->result);
    end_search(&bar);
    own->params.search = NULL;
    own->result.elapsed_ms = now_ms() - start;
    return status == DSES_OK || complain("%s on %s: %s", options->files[0], options->files[1],
                                         dses_context_error(context));
}

static bool make_room(struct inspecting *own) {
    if (!own->options->output && !own->options->report)
        return true;
    own->result.deviations = calloc(own->scan.count + 1, sizeof *own->result.deviations);
    own->result.labels = calloc(own->scan.count + 1, sizeof *own->result.labels);
    return (own->result.deviations && own->result.labels) || complain("out of memory");
}

int run_inspect(const struct options *options, struct inputs *inputs) {
    static dses_defect defects[MOST_DEFECTS];
    int32_t unit = options->params.target_unit;
    struct inspecting own = {options, inputs,
                             .unit = unit ? unit : dses_file_unit(inputs->files[1])};
    set_params(options, &own.params);
    dses_inspection_init(&own.result, sizeof own.result, defects, sizeof *defects, MOST_DEFECTS);
    bool done = scene_points(options, inputs, &inputs->scene, false, &own.scan) &&
                make_room(&own) && inspect(&own);
    if (done)
        (options->json ? print_json : print_plain)(&own);
    done = done && write_files(&own);
    free((void *)own.scan.points);
    free(own.result.deviations);
    free(own.result.labels);
    return !done ? EXIT_BAD_INPUT : own.result.passed ? EXIT_SUCCESS : EXIT_NO_MATCH;
}
