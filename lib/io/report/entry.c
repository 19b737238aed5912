// The entry points that write an inspection's files.
#include <locale.h>

#include "io/reader.h"
#include "io/report/report.h"
#include "io/staged.h"
#include "support/float_mode.h"
#include "support/sized.h"

dses_status dses_report_init(dses_report *report, size_t size, const dses_cloud *scan,
                             const dses_cloud *model, const dses_inspect_params *params,
                             const dses_inspection *inspection) {
    const dses_report own = {
        .scan = scan, .model = model, .params = params, .inspection = inspection};
    return sized_init(report, size, &own, sizeof own);
}

static bool check_inspection(const struct report *report, struct failure *f) {
    const dses_inspection *own = &report->inspection;
    if (!own->deviations || !own->labels)
        return fail(f, DSES_ERROR_ARGUMENT, "the inspection was given no room for its %s",
                    own->deviations ? "labels" : "deviations");
    bool whole = own->low < own->high && memchr(own->explanation, 0, sizeof own->explanation) &&
                 (!own->count || (own->defects && own->defect_size >= sizeof *own->defects)) &&
                 (!report->params.datum_count || report->params.datums);
    return whole ||
           fail(f, DSES_ERROR_ARGUMENT, "the inspection is not one that dses_inspect() filled");
}

static bool import_report(const dses_report *from, struct report *to, struct failure *f) {
    static const char *const UNITS[] = {"", "\xc2\xb5m", "mm", "cm", "m", "in", "ft"};
    dses_report own = {0};
    if (!sized_import(from, "report", &own, sizeof own, sizeof own, f))
        return false;
    if (own.unit < 0 || own.unit > DSES_UNIT_FOOT || own.reserved)
        return fail(f, DSES_ERROR_ARGUMENT,
                    "report.unit must be a DSES_UNIT_ value, and reserved 0");
    *to = (struct report){.scan_name = own.scan_name ? own.scan_name : "",
                          .model_name = own.model_name ? own.model_name : "",
                          .unit = UNITS[own.unit]};
    return ds_import_cloud(own.scan, "scan", &to->scan, f) &&
           ds_import_cloud(own.model, "model", &to->model, f) &&
           sized_import(own.params, "params", &to->params, sizeof to->params, sizeof to->params,
                        f) &&
           sized_import(own.inspection, "inspection", &to->inspection, sizeof to->inspection,
                        sizeof to->inspection, f) &&
           check_inspection(to, f);
}

// Numbers are written with a decimal point, whatever the caller's locale.
static dses_status write_with(bool (*write)(FILE *, const void *), const char *path,
                              const dses_report *given, char *message, size_t message_size) {
    struct failure failure = {0};
    struct report report;
    fenv_t mode;
    locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    if (!plain) {
        fail(&failure, DSES_ERROR_MEMORY, "out of memory");
        return ds_tell(&failure, message, message_size);
    }
    locale_t callers = uselocale(plain);
    enter_default_mode(&mode);
    if (!path)
        fail(&failure, DSES_ERROR_ARGUMENT, "path is NULL");
    else if (import_report(given, &report, &failure))
        ds_write_staged(path, write, &report, &failure);
    leave_default_mode(&mode);
    uselocale(callers);
    freelocale(plain);
    return ds_tell(&failure, message, message_size);
}

dses_status dses_deviations_write(const char *path, const dses_report *report, char *message,
                                  size_t message_size) {
    return write_with(ds_write_deviations, path, report, message, message_size);
}

dses_status dses_report_write(const char *path, const dses_report *report, char *message,
                              size_t message_size) {
    return write_with(ds_write_page, path, report, message, message_size);
}
