#include "report/page.h"

#include <string.h>

#include "core/numeric.h"
#include "report/escape.h"
#include "report/plot.h"
#include "report/table.h"

static const char head[] =
    "<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n"
    "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
    "<title>deblur report</title>\n<link rel=\"icon\" href=\"data:,\">\n<style>\n"
    "body { font: 16px/1.45 system-ui, sans-serif; color: #222; background: #fff;\n"
    "       max-width: 1200px; margin: 0 auto; padding: 0 16px 32px; overflow-wrap: anywhere }\n"
    "pre { background: #f3f3f3; padding: 10px; white-space: pre-wrap }\n"
    ".scroll { overflow-x: auto }\n"
    "table { border-collapse: collapse; font-variant-numeric: tabular-nums; white-space: nowrap }\n"
    "th, td { padding: 3px 10px; border-bottom: 1px solid #ddd; text-align: left }\n"
    ".number { text-align: right }\n"
    "@media (max-width: 600px) { table { font-size: 12px; white-space: normal; overflow-wrap: normal }\n"
    "                            th, td { padding: 3px 4px } }\n"
    ".grid { display: grid; gap: 16px; grid-template-columns: repeat(auto-fill, minmax(min(340px, 100%), "
    "1fr)) }\n"
    ".legend { list-style: none; padding: 0; gap: 2px 16px; font-size: 14px }\n"
    ".results { grid-template-columns: repeat(auto-fill, minmax(min(480px, 100%), 1fr)) }\n"
    ".kernels { display: flex; flex-wrap: wrap; gap: 16px }\n"
    ".kernels img { width: 120px; height: 120px; object-fit: contain; background: #000; image-rendering: "
    "pixelated }\n"
    ".kernels .wide { width: min(480px, 90vw); height: auto }\n"
    "figure { margin: 0 }\nfigcaption, .aside { font-size: 14px; color: #555 }\n"
    ".slider { --split: 50%; position: relative; width: fit-content; max-width: 100%; margin-top: 4px }\n"
    ".slider img { display: block; max-width: 100% }\n"
    ".slider .after { position: absolute; inset: 0; clip-path: inset(0 0 0 var(--split)) }\n"
    ".slider input { position: absolute; inset: 0; width: 100%; height: 100%; margin: 0; opacity: 0;\n"
    "                cursor: ew-resize; touch-action: pan-y }\n"
    ".slider::before { content: ''; position: absolute; z-index: 1; top: 0; bottom: 0; left: var(--split);\n"
    "                  border-left: 2px solid #fff; margin-left: -1px; pointer-events: none }\n"
    ".slider::after { content: '\\2194'; position: absolute; top: 50%; left: var(--split); width: 28px;\n"
    "                 line-height: 28px; margin: -14px; text-align: center; border-radius: 50%;\n"
    "                 background: #fff; pointer-events: none }\n"
    ".slider:focus-within { outline: 2px solid #0072B2 }\n"
    "</style>\n<h1>deblur report</h1>\n";

static const char script[] =
    "<script>\n"
    "addEventListener('input', event =>\n"
    "    event.target.parentNode.style.setProperty('--split', event.target.value + '%'));\n"
    "</script>\n</html>\n";

static void write_plots(Buffer *out, const Entry *entries, int count)
{
    buffer_append_text(out, "<div class=\"grid\">\n");
    for (Quantity quantity = 0; quantity < QUANTITIES; quantity++)
        plot_svg(out, entries, count, quantity);
    buffer_append_text(out, "</div>\n<ul class=\"grid legend\">\n");
    for (int e = 0; e < count; e++) {
        buffer_append_text(out, "<li>");
        plot_key(out, &entries[e]);
        buffer_append_text(out, "</li>\n");
    }
    buffer_append_text(out, "</ul>\n");
}

static bool shown_earlier(const Entry *entries, int before, const KernelView *view)
{
    for (int e = 0; e < before; e++) {
        int count;
        const KernelView *views = entry_kernels(&entries[e], &count);
        for (int k = 0; k < count; k++)
            if (strcmp(buffer_text(&views[k].name), buffer_text(&view->name)) == 0)
                return true;
    }
    return false;
}

static void write_kernels(Buffer *out, const Entry *entries, int entry_count)
{
    buffer_append_text(out, "<h3>Kernels</h3>\n<div class=\"kernels\">\n");
    for (int e = 0; e < entry_count; e++) {
        int count;
        const KernelView *views = entry_kernels(&entries[e], &count);
        for (int k = 0; k < count; k++) {
            if (shown_earlier(entries, e, &views[k]))
                continue;
            buffer_printf(out, "<figure><img alt=\"The kernel\"%s src=\"%s\"><figcaption>",
                          views[k].columns ? " class=\"wide\"" : "", buffer_text(&views[k].picture));
            append_markup(out, buffer_text(&views[k].name));
            if (views[k].columns)
                buffer_printf(out, "<br>varies over the frame: %d &times; %d kernels</figcaption></figure>\n",
                              views[k].columns, views[k].rows);
            else
                buffer_printf(out, "<br>%d &times; %d</figcaption></figure>\n", views[k].width,
                              views[k].height);
            if (views[k].outline.size)
                buffer_printf(out,
                              "<figure><img alt=\"\" class=\"wide\" src=\"%s\"><figcaption>The outline of "
                              "the moving subject</figcaption></figure>\n",
                              buffer_text(&views[k].outline));
        }
    }
    buffer_append_text(out, "</div>\n");
}

static void write_slider(Buffer *out, const Buffer *before, const Buffer *after)
{
    buffer_printf(
        out,
        "<div class=\"slider\"><img alt=\"Before\" src=\"%s\"><img class=\"after\" alt=\"After\" src=\"%s\">"
        "<input type=\"range\" step=\"0.5\" autocomplete=\"off\" aria-label=\"Before and after\"></div>\n",
        buffer_text(before), buffer_text(after));
}

static void write_result(Buffer *out, const Entry *entry)
{
    buffer_append_text(out, "<figure><figcaption>");
    plot_key(out, entry);
    if (!isnan(entry->psnr))
        buffer_printf(out, ", %.2f to %.2f dB", entry->blurred_psnr, entry->psnr);
    buffer_append_text(out, "</figcaption>\n");
    write_slider(out, &entry->before.whole, &entry->after.whole);
    if (entry->after.detail.size) {
        buffer_append_text(out, "<div class=\"aside\">A crop at 100%</div>\n");
        write_slider(out, &entry->before.detail, &entry->after.detail);
    }
    buffer_append_text(out, "</figure>\n");
}

static void write_scene(Buffer *out, const Entry *entries, int count)
{
    buffer_append_text(out, "<h2>");
    append_markup(out, buffer_text(&entries->picture));
    buffer_append_text(out, "</h2>\n");
    if (entries->trace.size)
        write_plots(out, entries, count);
    write_kernels(out, entries, count);
    buffer_append_text(
        out,
        "<h3>Before and after</h3>\n<p class=\"aside\">Drag across a picture: the shot is on the left, "
        "and the result on the right. Whole pictures are JPEG previews.</p>\n<div class=\"grid results\">\n");
    for (int e = 0; e < count; e++)
        if (entries[e].after.whole.size)
            write_result(out, &entries[e]);
    buffer_append_text(out, "</div>\n");
}

static bool has_result(const Entry *entries, int count)
{
    for (int e = 0; e < count; e++)
        if (entries[e].after.whole.size)
            return true;
    return false;
}

void page_html(Buffer *out, const Report *report)
{
    buffer_append_text(out, head);
    buffer_append_text(out, "<pre>");
    append_markup(out, report->command);
    buffer_append_text(out, "</pre>\n<div class=\"scroll\">\n");
    table_html(out, report);
    buffer_append_text(out, "</div>\n");
    for (int first = 0; first < report->count; first += report_scene_size(report, first))
        if (has_result(&report->entries[first], report_scene_size(report, first)))
            write_scene(out, &report->entries[first], report_scene_size(report, first));
    buffer_printf(out, "<p class=\"aside\">Made by deblur %s.</p>\n", deblur_version());
    buffer_append_text(out, script);
}
