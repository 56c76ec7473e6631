//! Seeds for the formats, and the corners of formats, that facetry reads but does not write.

use facetry::mem::Process;

use crate::Case;

/// Also the layout that a process file under test is applied to.
pub(crate) const MASKS: &str = "CS_DUMP_FILE 1.01
CROSSING_LINE: (-20 1 0) (20 2 0)
OBJECTS_CROSSED: 4
BLOCKDEF TOOTH
POLYLINE LAYER MMPOLY1
VERTEX (0 0 0) 0.0
VERTEX (9 0 0) 0.2
VERTEX (9 4 0) 0.0
EOE
ENDBLK
POLYLINE LAYER MMPOLY0
VERTEX (-9 -9 0) 0.0
VERTEX (9 -9 0) 0.0
VERTEX (0 9 0) 0.0
EOE
CIRCLE LAYER PIN_JOINT_CUT
CENTER (2 0 0) RADIUS 1.5
BLOCK LAYER MMPOLY1
NAME TOOTH @ (1 0 0) XSCALE 1.0 YSCALE -2.0 ROT 0.5
";

pub(super) const XYZ: &str = "2
Lattice=\"9 0 0 0 9 0 0 0 9\" Properties=species:S:1:pos:R:3:id:I:1:q:R:1 Time=0.5 pbc=\"T T F\"
Cu 0.5 1 1.5 1 -0.25
O 3 2e0 1 2 0.5
3
a comment
Cu 0.5 1 1.5
Cu 1.25 1 1.5
O 3 2 1
";

pub(super) const CSV: &str = "x,y,z,radius,red,green,blue,\"the energy\"
0.5,1,1.5,0.3,255,0,0,-1.5
3,2,1,0.4,0,128,9,2e-3
";

const SPREADSHEET: &str = "Run 1\r\n\r\nframe;type;x;y;z\r\n0;Cu;0,5;1;1,5\r\n1;O;3;2;1,25\r\n";

const LAMMPS: &str = "ITEM: TIMESTEP
100
ITEM: NUMBER OF ATOMS
2
ITEM: BOX BOUNDS xy xz yz pp pp ff
0 9 1
0 9 0
0 9 0.5
ITEM: ATOMS id type element xs ys zs ix iy iz c_pe[1]
1 1 Cu 0.1 0.2 0.3 0 1 0 -3.5
2 2 O 0.4 0.5 0.6 0 0 -1 -2.5
";

const IMD_HEADER: &str = "#F A 1 1 1 3 0 1
#C number type mass x y z Epot
#X 20 0 0
#Y 0 30 0
#Z 0 0 40
#E
";

const OBJ: &str = "mtllib model.mtl
o plate
v 0 0 0 1 0 0
v 4 0 0 0 1 0
v 4 3 0 0 0 1
v 2 1 0 1 1 1
v 0 3 1 0 0 0
vt 0 0
vt 1 1
vn 0 0 1
g top
usemtl red
s 1
f 1/1/1 2/2/1 3/1/1 4/2/1 \\
 5/1/1
f -1//1 -2//1 -3//1
l 1 2 3
p 1 2
";

const MTL: &str = "newmtl red\nKd 1 0 0\nKs 0.5 0.5 0.5\nNs 20\nd 0.5\nmap_Kd -s 1 1 1 a.png\n";

/// A strip with a sparse accessor. The buffer holds three points and an index.
const GLTF: &str = r#"{"asset":{"version":"2.0"},"scene":0,"scenes":[{"nodes":[0]}],
"nodes":[{"children":[1],"rotation":[0,0,0,1],"scale":[1,2,1]},{"mesh":0,"name":"a"}],
"meshes":[{"primitives":[{"attributes":{"POSITION":0},"mode":5,"material":0}]}],
"materials":[{"pbrMetallicRoughness":{"baseColorFactor":[1,0,0,1]}}],
"accessors":[{"bufferView":0,"byteOffset":0,"componentType":5126,"count":3,"type":"VEC3",
"sparse":{"count":1,"indices":{"bufferView":1,"componentType":5121},"values":{"bufferView":0}}}],
"bufferViews":[{"buffer":0,"byteLength":36,"byteStride":12},
{"buffer":0,"byteOffset":36,"byteLength":1}],
"buffers":[{"byteLength":39,"uri":"data:application/octet-stream;base64,AAAAAAAAAAAAAAAAAACAPwAAAAAAAAAAAAAAAAAAgD8AAAAAAAAA"}]}"#;

/// Groups as code and value, with a space for each line end.
const DXF: &str = "0 SECTION 2 HEADER 9 $INSUNITS 70 13 9 $DWGCODEPAGE 3 ANSI_1252 0 ENDSEC \
    0 SECTION 2 TABLES 0 LAYER 2 MMPOLY1 62 3 70 0 0 ENDSEC \
    0 SECTION 2 BLOCKS 0 BLOCK 2 B 10 1 20 1 0 SOLID 8 0 10 0 20 0 11 2 21 0 12 0 22 2 13 2 23 2 \
    0 ENDBLK 0 ENDSEC 0 SECTION 2 ENTITIES \
    0 INSERT 8 MMPOLY1 2 B 10 5 20 5 41 2 42 1 50 30 70 2 71 3 44 5 45 5 210 0 220 0 230 -1 \
    0 LWPOLYLINE 8 MMPOLY0 90 3 70 1 43 0.5 10 0 20 0 42 0.4 10 9 20 0 10 9 20 9 \
    0 ARC 8 A 10 0 20 0 40 3 50 0 51 180 0 LINE 8 A 10 -3 20 0 11 3 21 0 \
    0 ELLIPSE 8 A 10 0 20 0 11 4 21 1 40 0.5 41 0 42 6.283 \
    0 SPLINE 8 A 70 8 71 2 72 6 73 3 40 0 40 0 40 0 40 1 40 1 40 1 \
    10 0 20 0 41 1 10 1 20 2 41 2 10 3 20 0 41 1 \
    0 HATCH 8 A 2 SOLID 70 1 91 2 92 2 72 1 73 1 93 3 10 0 20 0 42 0 10 9 20 0 42 1 10 0 20 9 42 0 \
    97 0 92 1 93 2 72 1 10 1 20 2 11 3 21 2 72 2 10 2 20 2 40 1 50 0 51 180 73 1 97 0 75 0 \
    0 MTEXT 8 A 10 0 20 0 40 1 1 {\\fArial;a}\\P\\U+00E9%%d 0 ENDSEC 0 EOF ";

/// The models of rich media and of attachments, with views, and no table of objects.
const PDF: &str = "%PDF-1.7
1 0 obj <</Type/Catalog/Pages 2 0 R/Names<</EmbeddedFiles<</Kids[<</Names[(a) 4 0 R]>>]>>>>>> endobj
2 0 obj <</Type/Pages/Count 1/Kids[3 0 R]>> endobj
3 0 obj <</Type/Page/Parent 2 0 R/Annots[<</Subtype/RichMedia
/RichMediaSettings<</Activation<</View 6 0 R>>>>
/RichMediaContent<</Views[6 0 R]/Configurations[<</Instances[<</Asset 4 0 R>>]>>]>>>>]>> endobj
4 0 obj <</Type/Filespec/UF<FEFF0061>/EF<</F 5 0 R>>>> endobj
5 0 obj <</Length 11/Filter[/ASCIIHexDecode]>> stream
5533440000>
endstream endobj
6 0 obj <</XN(top)/CO 5/C2W[1 0 0 0 1 0 0 0 1 0 0 9]/P<</Subtype/O/OS 2>>
/NA[<</N(a)/V false/O 0.5>>]/SA[<</C[0 0 0]/O[null 0 90]>>]>> endobj
trailer <</Root 1 0 R/Size 7>>
%%EOF
";

pub(super) fn all() -> Vec<Case> {
    let binary_atom = [
        [1, 0].map(i32::to_le_bytes).concat(),
        [6.5, 1., 2., 3., -3.].map(f32::to_le_bytes).concat(),
    ];
    let binary_header = IMD_HEADER.replace("#F A", "#F l").into_bytes();
    let steps = Process::SUMMIT_V.lines().filter(|line| !line.is_empty() && !line.starts_with('#'));
    vec![
        Case::new("mem", MASKS),
        Case::new("mem", MASKS.replace("CS_", "AS_").replace("_LINE: (-20 1", "_AREA: (-20 -9")),
        Case::new("toml", steps.collect::<Vec<_>>().join("\n")),
        Case::new("xyz", XYZ),
        Case::new("csv", CSV),
        Case::new("csv", SPREADSHEET),
        Case::new("lammpstrj", LAMMPS),
        Case::new("imd", format!("{IMD_HEADER}1 0 6.5 1 2 3 -3\n2 1 5.5 4 5 6 -4\n")),
        Case::new("imd", [binary_header, binary_atom.concat()].concat()),
        Case { extension: "obj", parts: vec![OBJ.into(), MTL.into()] },
        Case::new("gltf", GLTF),
        Case::new("dxf", DXF.replace(' ', "\n")),
        Case::new("pdf", PDF),
    ]
}
