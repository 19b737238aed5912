// The report's HTML. All of its text and its histogram are in the markup, so they print, and show
// without scripts.
#include "io/report/colors.h"
#include "io/report/geometry.h"
#include "report_assets.h"
#include "support/utf8.h"

enum { MOST_LISTED = 500, MOST_NAME_BYTES = 4096, BINS = 60 };

struct page {
    FILE *out;
    const struct report *report;
    const dses_inspection *inspection;
    struct viewer_frame frame;
    struct color_scale scale;
};

// Control codes, and bytes that are not UTF-8, become U+FFFD.
static void put_text(FILE *out, const char *text) {
    for (const char *c = text; *c && c < text + MOST_NAME_BYTES;) {
        int length = character_length((const unsigned char *)c);
        if (!length || (length == 1 && (*c < ' ' || *c == 0x7f)))
            fputs("&#xfffd;", out);
        else if (strchr("&<>\"'", *c))
            fprintf(out, "&#%d;", *c);
        else
            fwrite(c, 1, (size_t)length, out);
        c += MAX(length, 1);
    }
}

static void put_color(FILE *out, unsigned shade) {
    uint8_t rgb[3];
    ds_shade_color(shade, rgb);
    fprintf(out, "#%02x%02x%02x", rgb[0], rgb[1], rgb[2]);
}

static void put_deviation(const struct page *p, double value) {
    if (isnan(value))
        fputs("none", p->out);
    else
        fprintf(p->out, p->inspection->is_signed && value != 0 ? "%+.3g%s%s" : "%.3g%s%s", value,
                *p->report->unit ? "&nbsp;" : "", p->report->unit);
}

static void begin_row(const struct page *p, const char *name) {
    fprintf(p->out, "<tr><th>%s<td>", name);
}

static void write_head(const struct page *p) {
    const char *verdict = p->inspection->passed ? "PASS" : "FAIL",
               *why = strchr(p->inspection->explanation, ' ');
    fprintf(p->out,
            "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n"
            "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; "
            "style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:\">\n"
            "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
            "<link rel=\"icon\" href=\"data:,\">\n<title>%s: ",
            verdict);
    put_text(p->out, *p->report->scan_name ? p->report->scan_name : "inspection");
    fprintf(p->out, "</title>\n<style>\n%s</style>\n<header><h1 class=\"%s\">%s</h1><p>",
            REPORT_STYLE, p->inspection->passed ? "good" : "bad", verdict);
    put_text(p->out, why ? why + 1 : "");
    fputs("</header>\n", p->out);
}

static void write_scale(const struct page *p) {
    fputs("<div id=\"scale\"><div class=\"bar\" style=\"background: linear-gradient(90deg", p->out);
    for (unsigned end = 0; end < 8; end++) {
        fputs(", ", p->out);
        put_color(p->out, (end + 1) / 2 * (SCALE_SHADES / 4) - end % 2);
        fprintf(p->out, " %u%%", (end + 1) / 2 * 25);
    }
    fputs(")\"></div><div class=\"marks\">", p->out);
    for (size_t i = 0; i < COUNT_OF(p->scale.marks); i++) {
        fputs("<span>", p->out);
        put_deviation(p, p->scale.marks[i]);
        fputs("</span>", p->out);
    }
    fputs("</div></div>\n", p->out);
}

static void write_map(const struct page *p) {
    fprintf(p->out,
            "<section id=\"map\"><div id=\"stage\"><canvas data-radii=\"%d\" tabindex=\"0\" "
            "aria-label=\"Colour "
            "map of the deviations\"></canvas><div id=\"ring\" hidden></div></div>\n",
            VIEWER_RADII);
    write_scale(p);
    fprintf(p->out, "<p class=\"keys\"><span>%s%s</span><span><i style=\"background: ",
            p->inspection->is_signed ? "Blue is missing material, and red is excess."
                                     : "Deviations are unsigned.",
            *p->report->unit ? "" : " Lengths are in the model's unit.");
    put_color(p->out, MODEL_SHADE);
    fputs("\"></i>Not scanned</span><label><input type=\"checkbox\" id=\"show-left-out\" "
          "checked><i style=\"background: ",
          p->out);
    put_color(p->out, LEFT_OUT_SHADE);
    fputs("\"></i>Left out</label><button id=\"reset\">Whole part</button></p>\n<p "
          "class=\"hint\">Drag "
          "to turn, scroll to zoom, and drag with Shift to move.</section>\n",
          p->out);
}

static void write_figures(const struct page *p) {
    const dses_inspection *own = p->inspection;
    const struct {
        const char *name;
        double value;
    } deviations[] = {{"Least deviation", own->min},
                      {"Greatest deviation", own->max},
                      {"Mean deviation", own->mean}};
    fputs("<h2>Figures</h2><table>", p->out);
    begin_row(p, "Within the tolerance");
    fprintf(p->out, "%.2f%% of the points", floor(1e4 * own->within) / 100);
    for (size_t i = 0; i < COUNT_OF(deviations); i++) {
        begin_row(p, deviations[i].name);
        put_deviation(p, deviations[i].value);
    }
    begin_row(p, "Root mean square");
    fprintf(p->out, "%.3g %s", own->rms, p->report->unit);
    begin_row(p, "Noise of the scan");
    fprintf(p->out, "%.2g %s", own->noise, p->report->unit);
    begin_row(p, "Not scanned");
    fprintf(p->out, "%.1f%% of the model", 100 * own->unscanned);
    begin_row(p, "Fixtures and strays");
    fprintf(p->out, "%.2f%% of the points, left out", 100 * own->left_out);
    begin_row(p, "Best scale");
    fprintf(p->out, isnan(own->best_scale) ? "not determined" : "%.5f times the model",
            own->best_scale);
    fputs("</table>\n", p->out);
}

// It spans twice the tolerance, and its end bins take all that is farther.
static void write_histogram(const struct page *p) {
    const dses_inspection *own = p->inspection;
    double width = 2 * (own->high - own->low) / BINS, first = own->low - BINS / 4.0 * width,
           counts[BINS] = {0}, most = 1;
    for (size_t i = 0; i < p->report->scan.count; i++)
        if (own->labels[i] != DSES_LABEL_LEFT_OUT)
            counts[(int)fmin(fmax((own->deviations[i] - first) / width, 0), BINS - 1)]++;
    for (int bin = 0; bin < BINS; bin++)
        most = MAX(most, counts[bin]);
    fputs("<h2>Histogram</h2><svg id=\"histogram\" viewBox=\"0 0 360 130\" role=\"img\" "
          "aria-label=\"Histogram of the deviations\">",
          p->out);
    for (int bin = 0; bin < BINS; bin++) {
        double height = counts[bin] ? MAX(105 * counts[bin] / most, 2) : 0;
        fprintf(p->out, "<rect x=\"%d\" y=\"%.1f\" width=\"5\" height=\"%.1f\" fill=\"", 6 * bin,
                110 - height, height);
        put_color(p->out, ds_shade_of(&p->scale, first + (bin + 0.5) * width));
        fprintf(p->out, "\"><title>%.0f points</title></rect>", counts[bin]);
    }
    fputs("<path d=\"M0 110H360M89.5 0V114M269.5 0V114\"/>", p->out);
    for (int mark = 1; mark < 4; mark++) {
        fprintf(p->out, "<text x=\"%d\" y=\"126\">", 90 * mark);
        put_deviation(p, p->scale.marks[mark]);
        fputs("</text>", p->out);
    }
    fputs("</svg>\n", p->out);
}

static void write_defect(const struct page *p, size_t index) {
    const dses_inspection *own = p->inspection;
    dses_defect defect;
    memcpy(&defect, (const char *)own->defects + index * own->defect_size, sizeof defect);
    const double *center = defect.center;
    struct vec at =
        vec_scale(vec_sub((struct vec){{center[0], center[1], center[2]}}, p->frame.center),
                  1 / p->frame.unit);
    fprintf(
        p->out,
        "<tr class=\"defect\" tabindex=\"0\" data-at=\"%g %g %g\" data-radius=\"%g\"><td>%zu<td>",
        at.v[0], at.v[1], at.v[2], sqrt(defect.area / PI) / p->frame.unit, index + 1);
    put_deviation(p, defect.peak);
    fprintf(p->out, defect.area < 1000 ? "<td>%.3g" : "<td>%.0f", defect.area);
    fprintf(p->out, "%s%s%s<td>%.4g, %.4g, %.4g\n", *p->report->unit ? "&nbsp;" : "",
            p->report->unit, *p->report->unit ? "&sup2;" : "", center[0], center[1], center[2]);
}

static void write_defects(const struct page *p) {
    size_t total = p->inspection->defect_count, listed = MIN(p->inspection->count, MOST_LISTED);
    fprintf(p->out, "<h2>Defects: %zu</h2>", total);
    if (listed < total)
        fprintf(p->out, "<p>The worst %zu are listed.", listed);
    if (!listed)
        return;
    fputs("<p class=\"hint\">Click one to see it.<div "
          "id=\"defects\"><table><tr><th><th>Peak<th>Area<th>Centre\n",
          p->out);
    for (size_t i = 0; i < listed; i++)
        write_defect(p, i);
    fputs("</table></div>\n", p->out);
}

static void write_input(const struct page *p, const char *role, const char *name,
                        const dses_cloud *cloud) {
    begin_row(p, role);
    fputs("<bdi>", p->out);
    put_text(p->out, name);
    fprintf(p->out, "</bdi>%s%zu %s", *name ? "<br>" : "",
            cloud->triangle_count ? cloud->triangle_count : cloud->count,
            cloud->triangle_count ? "triangles" : "points");
}

static void write_settings(const struct page *p) {
    const dses_inspect_params *params = &p->report->params;
    fputs("<h2>Inputs and settings</h2><table>", p->out);
    write_input(p, "Scan", p->report->scan_name, &p->report->scan);
    write_input(p, "Model", p->report->model_name, &p->report->model);
    begin_row(p, "Tolerance");
    fprintf(p->out, "%+g to %+g %s", params->low, params->high, p->report->unit);
    begin_row(p, "Alignment");
    fputs(params->datum_count ? "least squares on these datums:"
                              : "least squares on the whole part",
          p->out);
    for (size_t i = 0; i < 6 * MIN(params->datum_count, DSES_MAX_DATUMS); i++)
        fprintf(p->out, "%s%g", i % 6 == 0 ? "<br>" : i % 3 ? ", " : " to ", params->datums[i]);
    begin_row(p, "Fixtures");
    fprintf(p->out,
            isnan(params->reach)   ? "told by their shape"
            : isinf(params->reach) ? "none are allowed"
                                   : "what reaches beyond %g %s",
            params->reach, p->report->unit);
    begin_row(p, "Scan to model");
    if (p->inspection->source_ratio != 1)
        fprintf(p->out, "times %g, and then", p->inspection->source_ratio);
    fputs("<pre>", p->out);
    for (int i = 0; i < 12; i++)
        fprintf(p->out, i % 4 == 3 ? "%.7g\n" : "%9.6f ", p->inspection->transform[i]);
    fputs("</pre>", p->out);
    begin_row(p, "Program");
    fputs("dses " DSES_VERSION_TEXT "</table>\n", p->out);
}

bool ds_write_page(FILE *stream, const void *argument) {
    const struct report *report = argument;
    const struct page p = {stream, report, &report->inspection, ds_viewer_frame(&report->model),
                           ds_color_scale(&report->inspection)};
    write_head(&p);
    fputs("<main>\n", stream);
    write_map(&p);
    fputs("<section id=\"facts\">\n", stream);
    write_defects(&p);
    write_figures(&p);
    write_histogram(&p);
    write_settings(&p);
    fputs("</section></main>\n", stream);
    ds_write_geometry(stream, report, &p.frame);
    fprintf(stream, "<script>\n%s</script>\n</html>\n", REPORT_VIEWER);
    return !ferror(stream);
}
