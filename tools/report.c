#include "report.h"

#include <math.h>
#include <stdio.h>

#include "geometry/pose.h"
#include "json.h"
#include "units.h"

static const char *const ENDINGS[] = {"", ", timed out", ", interrupted"};

int decimals_for(double resolution) {
    enum { MOST = 15, IF_UNKNOWN = 6 };
    return resolution > 0 ? (int)clamp(ceil(-log10(resolution)), 0, MOST) : IF_UNKNOWN;
}

// What rounds to 0 has no sign.
static double rounded(double value, int decimals) {
    return fabs(value) < 0.5 * pow(10, -decimals) ? 0 : value;
}

void print_matrix(const double pose[16], const double center[3], double resolution) {
    enum { LEAST_DECIMALS = 4 }; // of the rotation: a hundredth of a degree
    double lever = hypot(hypot(center[0] - pose[3], center[1] - pose[7]), center[2] - pose[11]);
    int of_rotation = MAX(decimals_for(resolution / (lever + resolution)), LEAST_DECIMALS);
    int decimals[16], widths[4] = {0};
    for (int i = 0; i < 16; i++) {
        decimals[i] = i >= 12 ? 0 : i % 4 == 3 ? decimals_for(resolution) : of_rotation;
        int width = snprintf(NULL, 0, "%.*f", decimals[i], rounded(pose[i], decimals[i]));
        widths[i % 4] = MAX(width, widths[i % 4]);
    }
    for (int i = 0; i < 16; i++)
        printf("  %*.*f%s", widths[i % 4], decimals[i], rounded(pose[i], decimals[i]),
               i % 4 == 3 ? "\n" : "");
}

static void print_motion(const double m[16], int decimals, const char *unit) {
    struct pose pose = ds_pose_from_matrix(m);
    struct vec turn = ds_rotation_to_vector(&pose.rotation), axis = vec_unit(turn);
    printf("angle  %.2f degrees", vec_length(turn) * 180 / PI);
    if (vec_length(turn) > 0)
        printf(" about (%.3f, %.3f, %.3f)", rounded(axis.v[0], 3), rounded(axis.v[1], 3),
               rounded(axis.v[2], 3));
    printf("\nshift  %.*f%s\n", decimals, vec_length(pose.translation), unit);
}

void print_notes(const struct options *options, const char *fallback) {
    const char *from = unit_name(options->params.source_unit),
               *to = unit_name(options->params.target_unit);
    if (from != to)
        printf("units  the %s was converted from %s to %s; poses apply after that, and lengths are "
               "in %s\n",
               options->command == FIND      ? "scene"
               : options->command == INSPECT ? "scan"
                                             : "source",
               from, to, to);
    if (*fallback)
        printf("note   this work suits a GPU, but could not use one (%s)\n", fallback);
}

static void print_plain_result(const struct options *options, const dses_result *result,
                               const char *fallback) {
    const char *unit = options->unit_suffix;
    double resolution = result->inlier_distance / 100;
    printf("%s\n\n", result->explanation);
    print_matrix(result->transform, result->center, resolution);
    putchar('\n');
    print_motion(result->transform, decimals_for(resolution), unit);
    printf("fit    %.1f%% of the source within %.3g%s, rmse %.3g%s; covers %.0f%% of the target; "
           "loss %.4g\n",
           100 * result->inlier_fraction, result->inlier_distance, unit, result->rmse, unit,
           100 * result->coverage, result->loss);
    printf("trust  confidence %.2f; noise %.2g%s; %.1f%% misfit\n",
           shown_chance(result->confidence), result->noise, unit, 100 * result->misfit_fraction);
    printf("time   %.1f ms (%s on %s%s)\n", result->elapsed_ms,
           METHOD_NAMES[options->params.method], ENGINE_NAMES[result->engine],
           ENDINGS[result->stopped]);
    print_notes(options, fallback);
    if (result->on_edge)
        puts("note   the pose rests on the edge of the search region; a wider one may fit better");
    for (size_t i = 1; i < (size_t)result->pose_count; i++) {
        printf("\npose %zu, loss %.4g\n", i + 1, result->pose_losses[i]);
        print_matrix(&result->poses[16 * i], result->center, resolution);
    }
}

static void engine_fields(int32_t engine, const char *fallback) {
    string_field("engine", ENGINE_NAMES[engine]);
    string_field("fallback", *fallback ? fallback : NULL);
}

void stop_fields(int32_t stopped) {
    bool_field("timed_out", stopped == DSES_STOP_DEADLINE);
    bool_field("cancelled", stopped == DSES_STOP_CANCELLED);
}

void unit_fields(const dses_params *params) {
    string_field("source_unit", unit_name(params->source_unit));
    string_field("target_unit", unit_name(params->target_unit));
}

static void print_json_poses(const dses_result *result) {
    json_key("poses");
    for (size_t i = 0; i < (size_t)result->pose_count; i++) {
        printf("%s\n    {\"transform\": ", i ? "," : "[");
        json_rows(&result->poses[16 * i], 4, 4);
        inner_number("loss", result->pose_losses[i]);
        putchar('}');
    }
    fputs("\n  ]", stdout);
}

void print_result(const struct options *options, const dses_result *result, const char *fallback) {
    if (!options->json) {
        print_plain_result(options, result, fallback);
        return;
    }
    json_first_key("transform");
    json_rows(result->transform, 4, 4);
    string_field("verdict", VERDICT_NAMES[result->verdict]);
    string_field("explanation", result->explanation);
    number_field("confidence", result->confidence);
    bool_field("symmetric", result->symmetric);
    number_field("noise", result->noise);
    number_field("misfit_fraction", result->misfit_fraction);
    number_field("loss", result->loss);
    number_field("inlier_fraction", result->inlier_fraction);
    number_field("rmse", result->rmse);
    number_field("inlier_distance", result->inlier_distance);
    number_field("coverage", result->coverage);
    print_json_poses(result);
    json_key("center");
    json_numbers(result->center, 3);
    json_key("free_directions");
    json_rows(result->free_directions, (size_t)result->free_count, 6);
    json_key("covariance");
    json_rows(result->covariance, 6, 6);
    bool_field("on_edge", result->on_edge);
    string_field("method", METHOD_NAMES[options->params.method]);
    engine_fields(result->engine, fallback);
    stop_fields(result->stopped);
    number_field("elapsed_ms", result->elapsed_ms);
    unit_fields(&options->params);
    string_field("source", options->files[0]);
    string_field("target", options->files[1]);
    json_end();
}

static void print_plain_found(const struct options *options, const dses_find_result *found,
                              const char *fallback) {
    puts(found->explanation);
    if (!found->count && !options->count && found->unexplained_area > 0)
        puts("--count 1 shows the best that there is.");
    for (size_t i = 0; i < found->count; i++) {
        const dses_instance *instance = &found->instances[i];
        printf("\n#%zu %s%s\n   confidence %.2f, presence %.2f; %.0f%% visible, rmse %.2g%s, "
               "%.1f%% misfit\n",
               i + 1, options->files[1 + instance->model], instance->symmetric ? ", symmetric" : "",
               shown_chance(instance->confidence), shown_chance(instance->presence),
               100 * instance->visible, instance->rmse, options->unit_suffix,
               100 * instance->misfit_fraction);
        if (options->previous)
            printf("   id %lld\n", (long long)instance->id);
        for (int32_t k = 0; k < instance->covered_count; k++)
            printf("%s #%d%s", k ? "," : "   covered by", instance->covered_by[k] + 1,
                   k + 1 < instance->covered_count ? "" : "\n");
        print_matrix(instance->model_to_scene, instance->center, instance->rmse / 10);
    }
    printf("\ntime   %.0f ms, of which %.0f ms prepared the model%s (on %s%s)\n", found->elapsed_ms,
           found->prepare_ms, options->file_count > 2 ? "s" : "", ENGINE_NAMES[found->engine],
           ENDINGS[found->stopped]);
    print_notes(options, fallback);
}

static void print_json_instance(const dses_instance *instance) {
    printf("\n    {\"model\": %d, \"model_to_scene\": ", instance->model);
    json_rows(instance->model_to_scene, 4, 4);
    inner_number("confidence", instance->confidence);
    inner_number("visible", instance->visible);
    fputs(", \"symmetric\": ", stdout);
    json_bool(instance->symmetric);
    inner_number("presence", instance->presence);
    inner_number("rmse", instance->rmse);
    inner_number("misfit_fraction", instance->misfit_fraction);
    fputs(", \"center\": ", stdout);
    json_numbers(instance->center, 3);
    fputs(", \"covariance\": ", stdout);
    json_rows(instance->covariance, 6, 6);
    fputs(", \"covered_by\": [", stdout);
    for (int32_t i = 0; i < instance->covered_count; i++)
        printf("%s%d", i ? ", " : "", instance->covered_by[i]);
    printf("], \"view_count\": %d, \"id\": %lld}", instance->view_count, (long long)instance->id);
}

void print_found(const struct options *options, const dses_find_result *found,
                 const char *fallback) {
    if (!options->json) {
        print_plain_found(options, found, fallback);
        return;
    }
    json_first_key("instances");
    putchar('[');
    for (size_t i = 0; i < found->count; i++) {
        fputs(i ? "," : "", stdout);
        print_json_instance(&found->instances[i]);
    }
    fputs(found->count ? "\n  ]" : "]", stdout);
    string_field("explanation", found->explanation);
    number_field("unexplained_area", found->unexplained_area);
    json_key("next_id");
    printf("%lld", (long long)found->next_id);
    number_field("elapsed_ms", found->elapsed_ms);
    number_field("prepare_ms", found->prepare_ms);
    engine_fields(found->engine, fallback);
    stop_fields(found->stopped);
    unit_fields(&options->params);
    string_field("scene", options->files[0]);
    json_key("models");
    for (size_t i = 1; i < options->file_count; i++) {
        fputs(i > 1 ? ", " : "[", stdout);
        json_string(options->files[i]);
    }
    putchar(']');
    json_end();
}
