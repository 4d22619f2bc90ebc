#include "view/page_files.h"

#include <string.h>

#include "core/numeric.h"

#define EACH_SCRIPT(DO)                                                                                      \
    DO(controls) DO(engine) DO(finding) DO(intake) DO(page) DO(saving) DO(settings) DO(stage) DO(strip)
#define DECLARE(name)                                                                                        \
    extern const unsigned char view_##name[];                                                                \
    extern const size_t view_##name##_size;
#define DECLARE_SCRIPT(name) DECLARE(name##_js)
#define SCRIPT_ROW(name) {#name ".js", "text/javascript", view_##name##_js, view_##name##_js_size},

DECLARE(page_html)
DECLARE(page_css)
EACH_SCRIPT(DECLARE_SCRIPT)

void serve_file(const char *name, Reply *reply)
{
    const struct {
        const char *name, *type;
        const unsigned char *contents;
        size_t size;
    } files[] = {{"", "text/html; charset=utf-8", view_page_html, view_page_html_size},
                 {"page.css", "text/css", view_page_css, view_page_css_size},
                 EACH_SCRIPT(SCRIPT_ROW)};
    for (int k = 0; k < LENGTH(files); k++)
        if (strcmp(name, files[k].name) == 0) {
            reply->type = files[k].type;
            buffer_append(&reply->body, files[k].contents, files[k].size);
        }
}
