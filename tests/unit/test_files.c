#include "cli/manifest.h"
#include "format/exif.h"
#include "format/format.h"
#include "format/metadata.h"
#include "format/save.h"
#include "options/options.h"
#include "report/escape.h"
#include "support.h"

static Buffer encoded(const DeblurImage *image, FormatId format)
{
    Buffer contents = {0};
    assert_ok(format_encode(format_by_id(format), image, options_or_defaults(NULL), &contents, NULL));
    return contents;
}

TEST(lossless_formats_give_every_sample_back)
{
    Random random = {1};
    for (int trial = 0; trial < 120; trial++) {
        const FormatId format = trial % 2 ? FORMAT_PNG : FORMAT_TIFF;
        const int height = trial % 20 == 1 ? 3000 : random_int(&random, 1, 40); /* PNG compresses in bands */
        DeblurImage *image = random_image(&random, random_int(&random, 1, 90), height, trial % 3 ? 3 : 1),
                    *back;
        image->depth = 8 << random_int(&random, 0, format == FORMAT_PNG ? 1 : 2);
        image_quantise(image, image->depth);
        if (trial % 5 == 0) {
            assert_ok(image_add_alpha(image, NULL));
            memcpy(image->alpha, image->samples, image_pixels(image) * sizeof(float));
        }
        Buffer contents = encoded(image, format);
        assert_ok(deblur_image_decode(contents.bytes, contents.size, &back, NULL));
        assert_ok(image_check_same_shape(image, back, NULL));
        assert_int_equal(back->depth, image->depth);
        assert_int_equal(!back->alpha, !image->alpha);
        for (size_t k = 0; k < image_samples(image); k++)
            assert_near(back->samples[k], image->samples[k], 1e-7);
        for (size_t k = 0; back->alpha && k < image_pixels(image); k++)
            assert_near(back->alpha[k], image->samples[k], 1e-7);
        buffer_free(&contents);
        deblur_image_free(image);
        deblur_image_free(back);
    }
}

TEST(a_truncated_file_never_passes_for_a_picture)
{
    Random random = {2};
    DeblurImage *image = random_image(&random, 24, 16, 3), *back;
    image->depth = 8;
    for (FormatId format = FORMAT_PNG; format <= FORMAT_TIFF; format++) {
        Buffer contents = encoded(image, format);
        for (size_t size = 0; size < contents.size * 3 / 4; size += 7)
            REQUIRE(deblur_image_decode(contents.bytes, size, &back, NULL) && !back, "format %d, %zu bytes",
                    format, size);
        buffer_free(&contents);
    }
    deblur_image_free(image);
}

TEST(a_damaged_file_gives_a_picture_or_a_reason)
{
    Random random = {3};
    DeblurImage *image = random_image(&random, 12, 9, 3), *back;
    image->depth = 8;
    for (int trial = 0; trial < 900; trial++) {
        Buffer contents = encoded(image, (FormatId)(trial % 3));
        for (int k = 0; k < 3; k++)
            contents.bytes[random_int(&random, 0, (int)contents.size - 1)] =
                (unsigned char)random_bits(&random);
        DeblurError error = {0};
        const DeblurStatus status = image_decode_within("", &contents, 1e5, &back, &error);
        assert_true(status ? !back && strlen(error.message) > 5 : back->width > 0);
        deblur_image_free(back);
        buffer_free(&contents);
    }
    deblur_image_free(image);
}

/* Its boxes alone, since no test can write Canon's compressed sensor data. */
TEST(the_exif_of_a_cr3_is_found)
{
#ifndef HAVE_EXIV2
    skip();
#endif
    static const char file[] =
        "\0\0\0\030ftypcrx \0\0\0\1crx isom"
        "\0\0\0\102moov"
        "\0\0\0\072uuid\x85\xc0\xb6\x87\x82\x0f\x11\xe0\x81\x11\xf4\xce\x46\x2b\x6a\x48"
        "\0\0\0\042CMT2II*\0\10\0\0\0\1\0\x30\xa4\2\0\4\0\0\0Ann\0\0\0\0\0";
    DeblurImage *image;
    assert_ok(deblur_image_new(1, 1, 1, &image, NULL));
    metadata_read(FORMAT_RAW, (const unsigned char *)file, sizeof file - 1, image->metadata);
    const Tags exif = tags_view(image->metadata->exif.bytes, image->metadata->exif.size);
    Tag owner;
    assert_true(
        find_tag(&exif, integer_tag(&exif, first_directory(&exif), TAG_EXIF_DIRECTORY), 0xa430, &owner));
    assert_string_equal((const char *)exif.bytes + owner.value, "Ann");
    deblur_image_free(image);
}

TEST(every_dialect_of_a_manifest_gives_the_same_jobs)
{
    static const char *const texts[] = {
        "o.png,a 1.png,\"-g 9,4\",b.png,-d 2.5\n",
        "output,shot,blur,shot,blur\r\no.png,a 1.png,-g 9,4,b.png,-d 2.5\r\n",
        "\xef\xbb\xbfsep=;\nMy jobs\n# a comment\n\no.png;a 1.png;b.png;gaussian 9,4 + disk 2,5;;\n",
        "o.png\ta 1.png\tb.png\t'-g\u00a09,4 -d 2.5\r",
        "o.png \"a 1.png\" b.png --gaussian 9,4 -d 2.5",
        "input;input 2;blurs;output\na 1.png;b.png;-g 9,4 -d 2.5;o.png\n",
        "output,shot,shot,blur,remarks\no.png,a 1.png,b.png,\"-g 9,4 -d 2.5\",disk 3 was too much\n",
        "id;output;shot;taken by;shot;blur\n17;o.png;a 1.png;the lab;b.png;-g 9,4 -d 2.5\n",
    };
    for (int k = 0; k < LENGTH(texts); k++) {
        JobList list = {0};
        DeblurError error;
        REQUIRE(
            !manifest_parse(&list, (const unsigned char *)texts[k], strlen(texts[k]), "in", "out", &error),
            "%s: %s", texts[k], error.message);
        const Job *job = list.jobs;
        REQUIRE(list.count == 1 && job->shots.count == 2 && job->blurs && job->blurs->values.count == 2, "%s",
                texts[k]);
        assert_string_equal(job->output.items[0], "out/o.png");
        assert_string_equal(job->shots.items[0], "in/a 1.png");
        assert_string_equal(job->shots.items[1], "in/b.png");
        assert_ok(blurs_build(job->blurs, NULL, &error));
        assert_string_equal(job->blurs->kernels[0]->label, "-g 9,4");
        assert_string_equal(job->blurs->kernels[1]->label, "-d 2.5");
        job_list_free(&list);
    }
}

static void assert_escapes(void (*append)(Buffer *, const char *), const char *text, const char *expected)
{
    Buffer out = {0};
    append(&out, text);
    assert_string_equal(buffer_text(&out), expected);
    buffer_free(&out);
}

TEST(names_stay_text)
{
    assert_escapes(append_csv_cell, "a.png", "a.png");
    assert_escapes(append_csv_cell, "a,\"b\"", "\"a,\"\"b\"\"\"");
    assert_escapes(append_csv_cell, " =1+1", "\"' =1+1\"");
    assert_escapes(append_markup, "<a&\xff\xc3\xa9>", "&#60;a&#38;?\xc3\xa9&#62;");
    assert_escapes(append_shell_word, "it's $x", "'it'\\''s $x'");
    assert_escapes(append_printable, "a\nb\033[2J", "a?b?[2J");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(lossless_formats_give_every_sample_back),
        cmocka_unit_test(a_truncated_file_never_passes_for_a_picture),
        cmocka_unit_test(a_damaged_file_gives_a_picture_or_a_reason),
        cmocka_unit_test(the_exif_of_a_cr3_is_found),
        cmocka_unit_test(every_dialect_of_a_manifest_gives_the_same_jobs),
        cmocka_unit_test(names_stay_text),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
