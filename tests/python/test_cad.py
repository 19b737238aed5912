"""STEP and IGES through the command. tests/packaging.sh also runs these on the `cad` extra."""

import json
from pathlib import Path

import numpy as np
import pytest
import trimesh

SAMPLES = Path("/usr/share/opencascade/data")
needs_samples = pytest.mark.skipif(not SAMPLES.exists(), reason="needs occt-misc")
MILLIMETRE = "(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.MILLI.,.METRE.))"


class Step:
    """A STEP file of one product, entity by entity."""

    def __init__(self, inches=False):
        self.entities = []
        unit = self.add(MILLIMETRE)
        if inches:
            size = self.add(f"LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE(25.4),{unit})")
            powers = self.add("DIMENSIONAL_EXPONENTS(1.,0.,0.,0.,0.,0.,0.)")
            unit = self.add(
                f"(CONVERSION_BASED_UNIT('INCH',{size})LENGTH_UNIT()NAMED_UNIT({powers}))"
            )
        angle = self.add("(NAMED_UNIT(*)PLANE_ANGLE_UNIT()SI_UNIT($,.RADIAN.))")
        self.context = self.add(
            "(GEOMETRIC_REPRESENTATION_CONTEXT(3)"
            f"GLOBAL_UNIT_ASSIGNED_CONTEXT(({unit},{angle}))REPRESENTATION_CONTEXT('',''))"
        )

    def add(self, entity):
        self.entities.append(entity)
        return f"#{len(self.entities)}"

    def vector(self, kind, values):
        return self.add(f"{kind}('',({','.join(f'{value:.6f}' for value in values)}))")

    def face(self, corners, normal):
        points = [self.vector("CARTESIAN_POINT", corner) for corner in corners]
        along = self.vector("DIRECTION", corners[1] - corners[0])
        axes = self.add(
            f"AXIS2_PLACEMENT_3D('',{points[0]},{self.vector('DIRECTION', normal)},{along})"
        )
        loop, plane = self.add(f"POLY_LOOP('',({','.join(points)}))"), self.add(f"PLANE('',{axes})")
        bound = self.add(f"FACE_OUTER_BOUND('',{loop},.T.)")
        return self.add(f"FACE_SURFACE('',({bound}),{plane},.T.)")

    def box(self, low, high):
        mesh = trimesh.creation.box(bounds=[low, high])
        faces = ",".join(map(self.face, mesh.triangles, mesh.face_normals))
        shell = self.add(f"CLOSED_SHELL('',({faces}))")
        return self.add(f"FACETED_BREP('',{shell})")

    def write(self, path, items, kind="FACETED_BREP_SHAPE_REPRESENTATION"):
        use = self.add("APPLICATION_CONTEXT('')")
        context = self.add(f"PRODUCT_CONTEXT('',{use},'mechanical')")
        product = self.add(f"PRODUCT('part','part','',({context}))")
        version = self.add(f"PRODUCT_DEFINITION_FORMATION('','',{product})")
        stage = self.add(f"PRODUCT_DEFINITION_CONTEXT('part definition',{use},'design')")
        definition = self.add(f"PRODUCT_DEFINITION('design','',{version},{stage})")
        shape = self.add(f"PRODUCT_DEFINITION_SHAPE('','',{definition})")
        geometry = self.add(f"{kind}('',({','.join(items)}),{self.context})")
        self.add(f"SHAPE_DEFINITION_REPRESENTATION({shape},{geometry})")
        data = "".join(f"#{i + 1}={entity};\n" for i, entity in enumerate(self.entities))
        path.write_text(
            "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION((''),'2;1');\n"
            "FILE_NAME('','',(''),(''),'','','');\nFILE_SCHEMA(('AUTOMOTIVE_DESIGN'));\n"
            f"ENDSEC;\nDATA;\n{data}ENDSEC;\nEND-ISO-10303-21;\n"
        )
        return path


def info(command, path):
    done = command.run("info", path, "--json")
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout), done.stderr


@pytest.mark.parametrize(("inches", "unit"), [(False, "mm"), (True, "in")])
def test_a_part_keeps_its_unit(command, tmp_path, inches, unit):
    step = Step(inches)
    read, warnings = info(command, step.write(tmp_path / "a.stp", [step.box((0, 0, 0), (1, 2, 3))]))
    assert (read["unit"], read["triangles"], warnings) == (unit, 12, "")
    assert read["max"] == pytest.approx([1, 2, 3]) and read["area"] == pytest.approx(22)


@pytest.mark.parametrize("means", ["style", "layer"])
def test_a_hidden_body_is_left_out(command, tmp_path, means):
    step = Step()
    bodies = [step.box((0, 0, 0), (1, 2, 3)), step.box((10, 0, 0), (11, 1, 1))]
    style = step.add("PRESENTATION_STYLE_ASSIGNMENT((NULL_STYLE(.NULL.)))")
    item = step.add(
        f"STYLED_ITEM('',({style}),{bodies[1]})"
        if means == "style"
        else f"PRESENTATION_LAYER_ASSIGNMENT('tools','',({bodies[1]}))"
    )
    step.add(f"INVISIBILITY(({item}))")
    read, warnings = info(command, step.write(tmp_path / "a.stp", bodies))
    assert read["max"] == pytest.approx([1, 2, 3]) and "12 of its 24 faces are hidden" in warnings


def test_external_files_are_named(command, tmp_path):
    step = Step()
    kind = step.add("DOCUMENT_TYPE('')")
    step.add(f"DOCUMENT_FILE('wheel.stp','',$,{kind},'',$)")
    origin = step.vector("CARTESIAN_POINT", (0, 0, 0))
    path = step.write(tmp_path / "a.stp", [origin], "SHAPE_REPRESENTATION")
    assert "external files, such as 'wheel.stp'" in command.error("info", path)
    path = step.write(tmp_path / "b.stp", [step.box((0, 0, 0), (1, 2, 3))])
    assert "'wheel.stp', whose parts are left out" in info(command, path)[1]


def test_tessellation_is_read_or_named(command, tmp_path):
    step = Step()
    points = step.add("COORDINATES_LIST('',4,((0.,0.,0.),(1.,0.,0.),(0.,2.,0.),(0.,0.,3.)))")
    face = step.add(f"TRIANGULATED_FACE('',{points},4,(),$,(1,2,3,4),((1,3,2),(1,2,4),(1,4,3)))")
    shell = step.add(f"TESSELLATED_SHELL('',({face}),$)")
    path = step.write(tmp_path / "a.stp", [shell], "TESSELLATED_SHAPE_REPRESENTATION")
    done = command.run("info", path, "--json")
    if done.returncode:  # OpenCASCADE before 7.7
        assert "only AP242 tessellation" in done.stderr
    else:
        assert json.loads(done.stdout)["area"] == pytest.approx(5.5)


@needs_samples
def test_curved_faces_are_tessellated_finely(command):
    read, warnings = info(command, SAMPLES / "step/screw.step")
    assert read["area"] == pytest.approx(1929, rel=2e-3) and not warnings
    assert np.subtract(read["max"], read["min"]) == pytest.approx([19.84, 20, 42.29], abs=0.02)


@needs_samples
@pytest.mark.parametrize("share", [0.5, 0.9, 0.9999])
def test_an_iges_file_that_is_cut_short_is_refused(command, tmp_path, share):
    whole = (SAMPLES / "iges/hammer.iges").read_bytes()
    (tmp_path / "a.igs").write_bytes(whole[: int(share * len(whole)) // 81 * 81])
    assert "cut short" in command.error("info", tmp_path / "a.igs")


@needs_samples
def test_a_whole_iges_file_is_read(command):
    assert info(command, SAMPLES / "iges/hammer.iges")[0]["triangles"] > 1000
