"""What ordinary files carry beside their samples, and the odd ways in which they hold those."""
import io
import struct
import subprocess
from pathlib import Path

import numpy as np
import pytest
import tifffile
from camera import to_light, to_srgb
from PIL import Image, ImageCms, ImageOps
from support import BINARY, IMAGES, copy, deblur, has_feature, load, needs, png_file, refused, rows_of, sample, small_picture, tags_of
from tiff_structure import EXIF, INTEROPERABILITY, MAKER_NOTE, directory, exif_block


def jpeg_bytes(side=48, **how):
    file = io.BytesIO()
    Image.open(small_picture("source.png", side=side)).save(file, "JPEG", **how)
    return file.getvalue()


@pytest.mark.parametrize("ending", ["jpg", "png", "tif"])
@pytest.mark.parametrize("in_maker_note", [False, True])
def test_no_preview_of_the_input_survives(ending, in_maker_note):
    preview = jpeg_bytes(20)
    tags = {271: b"A maker\0", EXIF: {MAKER_NOTE: b"private " + (preview if in_maker_note else b"words")}}
    Path("in.jpg").write_bytes(jpeg_bytes(exif=exif_block(tags, None if in_maker_note else preview)))
    deblur("restore", "-d", 1, "--crop", "20x20+5+5", "in.jpg", f"out.{ending}")
    assert preview[-80:] not in Path(f"out.{ending}").read_bytes()
    assert Image.open(f"out.{ending}").getexif()[271] == "A maker"


def with_canons_note():
    """Its offsets count from the start of the EXIF data, so it is laid out once its place is known."""
    def block(place):
        return exif_block({271: b"Canon\0", EXIF: {MAKER_NOTE: directory({9: b"The owner's name\0"}, place)}})

    return block(block(0).index(directory({9: b"The owner's name\0"}, 0)) - 6)


@pytest.mark.parametrize("ending", ["jpg", "png", "tif"])
def test_a_known_maker_note_is_kept_whole(ending):
    Path("in.jpg").write_bytes(jpeg_bytes(exif=with_canons_note()))
    assert copy("in.jpg", f"out.{ending}") == ""
    assert copy(f"out.{ending}", "back.jpg") == ""
    assert tags_of(f"out.{ending}")["MakerNotes:OwnerName"] == tags_of("back.jpg")["MakerNotes:OwnerName"] == "The owner's name"


@pytest.mark.parametrize("contents, is_kept", [(b"offsets count from the header", False), (b"Apple iOS\0\0\1MM offsets count from here", True)])
def test_an_unknown_maker_note_goes_with_a_note_unless_it_can_move(contents, is_kept):
    Path("in.jpg").write_bytes(jpeg_bytes(exif=exif_block({271: b"A maker\0", EXIF: {MAKER_NOTE: contents}})))
    assert ("maker" in copy("in.jpg", "out.jpg")) != is_kept
    assert (contents in Path("out.jpg").read_bytes()) == is_kept


def test_adobe_rgb_is_kept():
    needs("icc")
    Path("in.jpg").write_bytes(jpeg_bytes(exif=exif_block({EXIF: {INTEROPERABILITY: {1: b"R03\0"}}})))
    copy("in.jpg", "out.tif")
    assert tags_of("out.tif")["EXIF:InteropIndex"] == "R03"
    profile = ImageCms.ImageCmsProfile(io.BytesIO(Image.open("out.tif").info["icc_profile"]))
    green = ImageCms.profileToProfile(Image.new("RGB", (1, 1), (144, 255, 60)), profile, ImageCms.createProfile("sRGB"))
    assert green.getpixel((0, 0)) == pytest.approx((0, 255, 0), abs=12)


def test_the_sizes_in_exif_are_true_after_a_turn_and_a_crop():
    Path("in.jpg").write_bytes(jpeg_bytes(exif=exif_block({256: 56, 257: 48, 274: 6, EXIF: {0xA002: 56, 0xA003: 48}})))
    for flags, size in (([], (48, 56)), (["--crop", "30x20+1+2"], (30, 20))):
        deblur("restore", "-d", 1, *flags, "in.jpg", "out.jpg")
        exif = Image.open("out.jpg").getexif()
        assert (exif[256], exif[257]) == (exif.get_ifd(EXIF)[0xA002], exif.get_ifd(EXIF)[0xA003]) == size == ImageOps.exif_transpose(Image.open("out.jpg")).size


@pytest.mark.parametrize("order", "<>")
def test_the_place_on_the_map_follows_a_crop(order):
    matrix = np.array([[2.0, 1, 0, 500], [1, -2, 0, 900], [0, 0, 0, 0], [0, 0, 0, 1]])
    tags = [(33550, "d", 3, (30, 30, 0)), (33922, "d", 6, (0, 0, 0, 5e5, 4e6, 0)), (34264, "d", 16, tuple(matrix.flat)), (34735, "H", 4, (1, 1, 0, 0))]
    tifffile.imwrite("in.tif", (sample("camera")[:50, :60] * 60000).astype("u2"), extratags=tags, byteorder=order)
    deblur("restore", "-d", 1, "--crop", "30x20+4+7", "in.tif", "out.tif")
    kept = {tag.code: np.ravel(tag.value) for tag in tifffile.TiffFile("out.tif").pages[0].tags}
    assert list(kept[33550]) == [30, 30, 0]
    assert list(kept[34735]) == [1, 1, 0, 0]
    assert list(kept[33922]) == [-4, -7, 0, 5e5, 4e6, 0]
    assert list(kept[34264][3::4]) == list(matrix @ [4, 7, 0, 1])
    assert "map" in copy("in.tif", "out.png")


VIDEO = b"\0\0\0\x18ftypmp42" + bytes(range(256))


@pytest.mark.parametrize("ending", ["jpg", "png", "webp"])
@pytest.mark.parametrize("trailer, is_told", [(VIDEO, True), (bytes(500), False)], ids=["video", "padding"])
def test_a_video_after_the_picture_gets_a_note(ending, trailer, is_told):
    needs(*{ending} & {"webp"})
    source = Path(small_picture(f"in.{ending}"))
    source.write_bytes(source.read_bytes() + trailer)
    assert ("video" in copy(source, "out.png")) == is_told


def test_a_gain_map_that_only_xmp_lists_gets_a_note_whatever_its_prefix():
    packet = (b'http://ns.adobe.com/xap/1.0/\0<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">'
              b'<rdf:Description xmlns:odd="http://ns.adobe.com/hdr-gain-map/1.0/" odd:Version="1.0"/></rdf:RDF></x:xmpmeta>')
    plain = jpeg_bytes()
    Path("in.jpg").write_bytes(plain[:2] + b"\xff\xe1" + struct.pack(">H", len(packet) + 2) + packet + plain[2:] + jpeg_bytes(20))
    assert copy("in.jpg", "out.jpg").count("gain map") == 1
    assert b"hdr-gain-map" not in Path("out.jpg").read_bytes()


def test_a_bigtiff_keeps_its_artist():
    tifffile.imwrite("in.tif", np.eye(9, dtype="u1"), bigtiff=True, extratags=[(315, "s", 0, "An artist")])
    copy("in.tif", "out.jpg")
    assert Image.open("out.jpg").getexif()[315] == "An artist"


def test_a_second_picture_in_a_jpeg_gets_a_note():
    first = jpeg_bytes()
    Path("in.jpg").write_bytes(first[:2] + b"\xff\xe2\0\x0eMPF\0II*\0\x08\0\0\0" + first[2:] + first)
    assert "further pictures" in copy("in.jpg", "out.jpg")


@pytest.mark.parametrize("how", [{}, {"progressive": True}], ids=str)
def test_a_jpeg_is_read_if_and_only_if_it_has_all_its_pixels(how):
    whole = jpeg_bytes(96, **how)
    for name, contents in dict(bare=whole[:-2], zeros=whole[:-2] + bytes(32) + whole[-2:], blanks=whole[:-2] + b" " * 500 + whole[-2:], after=whole + b"more").items():
        Path("in.jpg").write_bytes(contents)
        copy("in.jpg", "out.png")
        assert (np.asarray(Image.open("out.png")) == np.asarray(Image.open(io.BytesIO(whole)))).all(), name
    for contents in (whole[:-40], whole[:-300] + bytes(3000), whole[:-300] + bytes(3000) + whole[-2:], whole[: whole.rindex(b"\xff\xda")]):
        Path("in.jpg").write_bytes(contents)
        assert "JPEG" in refused("blur", "-d", 1, "in.jpg", "out.png")


@pytest.mark.parametrize("scale", [1, 257])
def test_a_palette_of_8_or_16_bits(scale):
    random = np.random.default_rng(1)
    indices, palette = random.integers(256, size=(9, 7), dtype="u1"), random.integers(256, size=(3, 256), dtype="u2")
    tifffile.imwrite("in.tif", indices, photometric="palette", colormap=palette * scale)
    copy("in.tif", "out.png")
    assert (np.asarray(Image.open("out.png")) == palette.T[indices]).all()


@pytest.mark.parametrize("extras, alpha", [([0], None), ([2], 3), ([0, 2], 4)])
def test_only_an_extra_sample_that_is_alpha_becomes_transparency(extras, alpha):
    values = np.random.default_rng(1).integers(256, size=(9, 7, 3 + len(extras)), dtype="u1")
    tifffile.imwrite("in.tif", values, photometric="rgb", extrasamples=extras)
    assert ("not alpha" in copy("in.tif", "out.png")) == (0 in extras)
    assert np.array_equal(Image.open("out.png"), values[..., [0, 1, 2] + ([alpha] if alpha else [])])


@pytest.mark.parametrize("kind, low, high", [("i1", -128, 127), ("i2", -32768, 32767), ("i2", -500, 900), ("i4", -70000, 2000000), ("u4", 0, 4000)])
def test_signed_and_wide_integers_keep_their_type_and_scale(kind, low, high):
    values = np.round(low + (high - low) * sample("camera")[60:130, 200:280]).astype(kind)
    tifffile.imwrite("in.tif", values)
    copy("in.tif", "same.tif")
    copy("in.tif", "floats.tif", "--depth", 32)
    deblur("restore", "-g", 1, "in.tif", "out.tif")
    same, restored = tifffile.imread("same.tif"), tifffile.imread("out.tif")
    assert same.dtype == restored.dtype == values.dtype
    assert (same == values).all()
    assert tifffile.imread("floats.tif") == pytest.approx(values, rel=1e-6)
    assert abs(restored.mean() - values.mean()) < 0.01 * (high - low)
    assert restored.std() > values.std()


def test_damaged_fax_data_is_an_error():
    Image.open(IMAGES / "text.png").convert("1").save("in.tif", compression="group4")
    copy("in.tif", "out.png")
    contents = bytearray(Path("in.tif").read_bytes())
    contents[900:920] = bytes(20)
    Path("in.tif").write_bytes(contents)
    assert "corrupt TIFF" in refused("blur", "-d", 1, "in.tif", "out.png")


@pytest.mark.parametrize("second", [{259: 6, 513: 8, 514: 20}, {254: 4, 256: 4, 257: 2, 262: 4}, {254: 1, 256: 2, 257: 1}], ids=str)
def test_a_thumbnail_or_a_mask_is_no_second_page(second):
    tags = {256: 4, 257: 2, 258: 8, 262: 1, 273: 8, 279: 8}
    end = 16 + len(directory(tags, 16))
    Path("in.tif").write_bytes(b"II*\0\x10\0\0\0" + bytes(range(8)) + directory(tags, 16, end) + directory(second, end))
    deblur("restore", "-g", "1,1", "in.tif", "restored.png")
    copy("in.tif", "out.png")
    assert np.asarray(Image.open("out.png")).tolist() == [[0, 1, 2, 3], [4, 5, 6, 7]]


@pytest.mark.parametrize("tags", [{254: 1, 259: 6, 330: {256: 8}}, {256: 8, 257: 8, 330: {256: 80, 262: 32803}}, {256: 8, 257: 8, 259: 65535}], ids=str)
def test_camera_raw_in_a_tiff_is_named(tags):
    Path("in.arw").write_bytes(b"II*\0\x08\0\0\0" + directory(tags, 8))
    said = refused("restore", "--auto", "in.arw", "out.png")
    assert "camera raw" in said
    assert has_feature("dng") or "LibRaw" in said and "dcraw" in said


@pytest.mark.parametrize("chunk, middle", [((b"gAMA", struct.pack(">I", 100000)), 0.5), ((b"gAMA", struct.pack(">I", 55556)), 0.5 ** (1 / 1.8)),
                                           ((b"gAMA", struct.pack(">I", 45455)), to_srgb(0.5)), ((b"cICP", bytes([1, 8, 0, 1])), 0.5), ((b"cICP", bytes([9, 16, 0, 1])), None)])
def test_linear_light_follows_the_curve_of_the_file(chunk, middle):
    png_file("in.png", (2, 1, 8, 0, 0, 0, 0), b"\0\0\xff", chunk)
    Path("mean.csv").write_text("1 1")
    arguments = "blur", "-k", "mean.csv", "--linear", "in.png", "out.png"
    if middle is None:
        assert "PQ" in refused(*arguments)
        assert "PQ" in refused("restore", *arguments[1:])
    else:
        deblur(*arguments)
        assert load("out.png") == pytest.approx(np.full((1, 2), middle), abs=0.003)


def test_linear_light_follows_a_profile():
    needs("icc")
    Path("mean.csv").write_text("1 1")
    Path("adobe.jpg").write_bytes(jpeg_bytes(exif=exif_block({EXIF: {INTEROPERABILITY: {1: b"R03\0"}}})))
    copy("adobe.jpg", "adobe.png")
    profiles = Image.open("adobe.png").info["icc_profile"], ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    for profile, expected in zip(profiles, (np.mean(np.array([0.04, 0.2]) ** 2.2) ** (1 / 2.2), to_srgb(to_light(np.array([0.04, 0.2])).mean()))):
        Image.fromarray(np.array([[[10] * 3, [51] * 3]], "u1")).save("in.png", icc_profile=profile)
        deblur("blur", "-k", "mean.csv", "--linear", "--depth", 32, "in.png", "out.tif")
        assert load("out.tif") == pytest.approx(np.full((1, 2, 3), expected), abs=0.0005)


@pytest.mark.parametrize("command", ["--csv /dev/stdout >> all.csv", "--csv /dev/fd/5 5>> all.csv", "--csv /proc/self/fd/5 5>> all.csv"])
def test_a_descriptor_is_written_to_and_its_file_is_not_replaced(command):
    small_picture()
    for name in "ab":
        subprocess.run(f"{BINARY} restore -d 1 in.png {name}.png {command}", shell=True, check=True, capture_output=True)
    assert [row["output"] for row in rows_of("all.csv")] == ["a.png", "output", "b.png"]
