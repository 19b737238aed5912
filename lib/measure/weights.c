// Written by ./dev fit, which docs/confidence.md describes. Do not edit.
#include "measure/weights.h"

// clang-format off
static const float DETECTION[] = {
      -3.2003f, // SCORE_BIAS
       0.4694f, // SCORE_AREA
       0.3365f, // SCORE_PERIMETER
      -0.4282f, // SCORE_NOISE
       0.7827f, // SCORE_SCALE
      -0.9326f, // SCORE_PIXEL
      -0.1377f, // SCORE_POINTS
      -0.5518f, // SCORE_SUNK
      -0.1378f, // SCORE_RESTS
      -0.1985f, // SCORE_FLOATS
       2.6618f, // SURFACE_INLIER
      -7.0230f, // SURFACE_COST
      -1.4970f, // SURFACE_NORMAL_ERROR
       2.0368f, // SURFACE_SPREAD
      -2.2327f, // SURFACE_ON_PLANE
      -0.0133f, // SURFACE_SHARED
      -5.3259f, // SURFACE_FREE_SPACE
      -3.0574f, // SURFACE_EMBEDDED
      -2.3120f, // SURFACE_BEHIND_PLANE
       1.4182f, // SURFACE_OCCLUDED
      -3.0685f, // SURFACE_HOLE
      -0.5862f, // SURFACE_OFF_FRAME
       3.3056f, // CONTOUR_STEP
       0.5447f, // CONTOUR_RAMP
       7.5074f, // CONTOUR_GAP
      -0.4891f, // CONTOUR_VOID
      -2.7592f, // CONTOUR_ERODED
       8.2418f, // CONTOUR_CREASE
       0.0738f, // CONTOUR_CONTINUES
       4.9238f, // CONTOUR_ABUTS
      -2.0601f, // CONTOUR_OVERHANG
       2.0126f, // CONTOUR_OCCLUDED
      -1.5063f, // CONTOUR_HOLE
       0.6193f, // CONTOUR_ON_BACKGROUND
       0.1962f, // CONTOUR_SPREAD
      -0.9266f, // CONTOUR_OFFSET
       0.2571f, // CONTOUR_OFFSET2
      -2.3390f, // CONTOUR_WIDE_OFFSET
      -1.8444f, // CONTOUR_WIDE_OFFSET2
};
static const float DETECTION_HIDDEN[][HIDDEN_UNITS] = {
    { -0.4250f,   0.0783f,   1.1211f,   1.6302f,  -0.7441f,   0.0900f,   0.0510f,  -0.7573f,
      -0.7194f,  -0.7258f,   2.8996f,   0.4323f,   0.6960f,  -0.2198f,   0.9336f,  -0.1456f},
    {  0.0483f,  -0.1307f,  -0.4490f,   0.0168f,  -0.6107f,  -0.6345f,   0.4048f,   0.2689f,
      -1.3799f,  -1.8379f,   0.0773f,   0.0560f,  -0.0908f,  -0.0851f,  -0.3474f,   0.5681f},
    {  0.1625f,  -0.1264f,   0.3268f,   0.2092f,   0.0357f,  -0.5363f,  -0.5810f,   0.2941f,
      -0.1141f,  -0.0052f,  -0.6719f,  -0.8866f,   0.3231f,   0.4115f,  -0.1555f,  -0.8584f},
    { -0.3187f,   0.1206f,  -0.0942f,   0.1679f,  -0.1602f,  -0.2550f,  -0.2367f,  -0.0818f,
       0.0360f,   0.1034f,   0.6083f,   0.0999f,   0.3547f,  -0.0933f,   0.0351f,   0.0069f},
    { -0.2519f,   0.0244f,  -0.2518f,   0.2736f,   0.2928f,   0.4434f,  -1.4852f,   0.1529f,
       0.7523f,   0.1523f,  -0.2421f,  -0.5166f,   1.2011f,   0.1445f,   0.1132f,   0.2111f},
    { -0.0656f,  -0.2361f,   0.1443f,   0.5467f,   0.4706f,   0.2607f,  -0.6978f,  -0.3058f,
       0.0018f,  -0.1470f,   0.4757f,  -0.3477f,  -1.0850f,   0.2522f,   0.4831f,  -0.1069f},
    { -0.0916f,   0.0633f,   0.2995f,   0.0976f,   0.0936f,  -0.1090f,  -0.0143f,   0.0615f,
      -0.0542f,  -0.0115f,  -0.0951f,  -0.0239f,   0.0146f,   0.0099f,   0.0814f,  -0.0104f},
    {  1.1589f,   0.8128f,  -0.4288f,  -2.3045f,  -0.3717f,  -3.0110f,  -0.7872f,  -0.7538f,
      -0.7320f,  -0.1547f,   0.6539f,  -0.3228f,  -0.2991f,   1.2749f,  -0.2546f,  -0.1943f},
    { -0.2521f,  -0.2017f,   0.1251f,  -0.1975f,  -0.1935f,   0.2774f,  -0.0564f,  -1.0763f,
       0.0994f,   0.1333f,   0.1235f,  -0.0733f,  -0.0421f,  -0.1228f,  -0.8581f,  -0.3813f},
    {  0.2515f,  -0.3705f,   0.0470f,   0.2544f,  -0.1718f,  -0.1319f,  -0.0270f,  -1.1826f,
       0.1623f,  -0.0661f,   0.0366f,  -0.4106f,   0.1871f,   0.0488f,  -0.0016f,  -0.1568f},
    { -0.3467f,  -0.2564f,  -0.5894f,  -0.2876f,  -0.1556f,  -1.1591f,  -0.3422f,  -0.3279f,
      -1.6720f,   1.1547f,   0.0810f,   0.4202f,  -0.2392f,  -0.0223f,   0.2603f,   0.5341f},
    {  2.2705f,   4.6802f,  -2.3851f,  -4.9785f,   7.8501f,   5.6460f,   3.2019f,   6.7726f,
      -5.4883f,  -4.5140f,   9.1751f,   5.2817f,  -4.7511f,   0.0241f,  -2.1126f,   1.4269f},
    {  1.4355f,   0.5357f,  -0.6559f,  -0.5765f,  -1.8652f,  -1.0626f,  -1.6040f,   0.0335f,
      -2.5563f,  -1.4432f,  -0.1143f,  -1.8419f,  -1.5991f,  -0.7793f,  -0.5471f,   1.8012f},
    {  1.0738f,   0.5854f,   1.4950f,   1.1217f,  -0.5905f,   2.5697f,  -0.4886f,  -4.1442f,
       4.5721f,  -0.8145f,  -1.3839f,  -2.2615f,   1.7681f,  -8.4566f,  -0.8096f,  -4.7134f},
    {  0.4326f,   0.6013f,  -3.8289f,   0.6565f,  -1.1515f,   3.5942f,  -0.0217f,  -1.8043f,
       0.7310f,  -0.5235f,   0.1476f,   3.6141f,  -1.0220f,  -0.1351f,  -4.3574f,  -2.2378f},
    {  4.9625f,   0.1187f,   3.0865f,  -5.5769f,  -0.7514f,   0.5672f,  -1.6061f,  -0.2198f,
      -1.5470f,  -0.0169f,   1.1910f,  -0.1815f,  -1.0183f,   1.2830f,   0.2067f,  -0.7861f},
    {  0.4747f,  -0.3410f,   0.3479f,   2.5592f,   3.0772f,   3.5372f,   2.6673f,  -0.6296f,
       2.7017f,  -2.5900f,   0.4297f,  -4.4925f,   3.1470f,  -1.2863f,   0.9197f,   1.9972f},
    {  1.4009f,   0.0762f,  -0.9586f,  -0.7695f,  -2.4741f,  -0.3284f,  -0.8701f,   0.4753f,
      -2.4723f,  -2.8973f,  -0.0039f,  -3.3430f,  -0.0221f,  -1.9275f,   0.1923f,  -2.0882f},
    {  1.2459f,   3.6433f,  -3.5479f,   1.5529f,  -1.9213f,   4.3202f,  -2.0042f,  -1.9743f,
     -10.9995f,   2.8468f,   2.0203f,  -0.0219f,   1.3415f,  -0.2298f,   0.2771f,   0.7660f},
    { -0.3691f,   0.3300f,   0.0918f,  -0.2204f,  -1.7589f,   1.5755f,  -0.9863f,   0.2396f,
      -0.0287f,   0.1495f,  -0.4782f,   0.4829f,   0.2855f,   1.1559f,   0.3249f,  -0.7676f},
    { -0.1709f,   0.0743f,  -0.7096f,   1.4318f,  -0.3327f,   0.4668f,   1.3902f,   0.7827f,
       1.6952f,   1.1116f,  -0.0119f,   1.9980f,  -0.6355f,  -0.3488f,   0.1951f,  -0.9417f},
    {  0.6264f,   1.1298f,   1.0349f,   0.6380f,  -0.5825f,  -1.4287f,   0.2327f,   0.6424f,
      -0.8447f,  -1.0384f,   1.2249f,   0.2801f,  -0.6055f,   0.4470f,  -0.3958f,   0.3617f},
    { -1.7435f,   0.3801f,   0.7444f,   0.3913f,  -1.2771f,  -1.0635f,  -0.0568f,  -5.0196f,
       0.1445f,  -1.9327f,  -2.0665f,  -0.4642f,  -1.3852f,  -0.0887f,  -0.9381f,   0.4070f},
    { -0.9760f,  -1.2083f,  -0.5557f,   1.2014f,   3.8028f,   0.1632f,  -1.7772f,   0.4113f,
      -1.9267f,  -0.7519f,  -2.1913f,  -0.9745f,  -0.6931f,   0.0176f,   1.3991f,  -1.7621f},
    {  2.3879f,  -4.5663f,  -0.3279f,  -0.0648f,  -1.5903f,  -1.9853f,  -0.8373f,   4.4137f,
       1.5092f,   0.0939f,  -0.9234f,  -1.0317f,   0.5055f,  -0.2381f,  -2.8053f,   1.2515f},
    { -0.4072f,   0.1582f,   2.7298f,   0.9573f,   2.1614f,  -2.1577f,  -0.8878f,   1.6239f,
       0.8453f,  -0.4958f,  -0.6056f,  -2.2042f,  -1.8646f,   0.6700f,  -0.0649f,  -0.2837f},
    { -1.1444f,   0.6731f,   0.8734f,   0.0845f,   0.5615f,  -0.8350f,  -0.6500f,   1.3226f,
       1.1212f,  -0.3312f,  -1.4554f,   1.1792f,   0.2981f,   1.2210f,  -0.7927f,  -0.9521f},
    {  5.0063f,  -4.0129f,   0.9270f,  -0.4965f,  -0.3714f,  -0.6894f,  -2.9303f,   1.8421f,
       0.7034f,   0.0341f,   1.4642f,  -0.8408f,  -1.2230f,   1.9378f,  -0.7070f,  -0.9931f},
    { -0.2186f,   0.6351f,  -7.3683f,   0.5090f,   3.8259f,  -0.7275f,   1.0368f,   0.4109f,
       0.5094f,  -1.8665f,  -0.0994f,  -1.6917f,   0.5536f,   1.1426f,   4.9347f,  -0.0528f},
    { -0.4316f,  -1.8950f,  -4.9558f,   5.8526f,  -5.1689f,  -8.7900f, -10.3077f,  -5.7850f,
       0.1104f,  -2.2399f,  -3.8577f,  -4.5076f,  -1.6208f,   0.1911f,  -4.1970f,   0.4931f},
    { -1.2667f,  -0.6258f,  -1.7528f,   0.0354f,   1.2091f,  -0.0611f,   1.3920f,  -1.0063f,
      -0.5601f,  -0.8576f,  -1.4321f,   1.2788f,  -0.5175f,   0.6832f,  -1.6305f,  -0.2201f},
    {  1.1093f,   0.0398f,  -1.1370f,  -0.1795f,  -1.0988f,  -0.7865f,  -0.2478f,   1.1851f,
       1.7274f,   0.0079f,  -0.7324f,  -1.6592f,  -0.7057f,  -0.8857f,   0.7435f,   0.9176f},
    {  0.3545f,  -0.4220f,   0.1005f,  -0.1205f,   0.5705f,  -0.3067f,   0.9172f,   1.3840f,
       0.4911f,  -1.0764f,  -1.7266f,   2.1265f,  -1.5058f,  -0.1698f,   0.0888f,   0.4508f},
    {  1.0540f,   2.2095f,   0.4284f,  -0.5867f,   1.8511f,   0.0644f,   0.8287f,  -2.7749f,
       1.8680f,   1.1853f,  -1.1552f,   0.5025f,   0.3682f,   0.7041f,   0.3020f,   0.7128f},
    { -1.0407f,  -2.5499f,   0.4281f,  -0.0941f,  -0.5349f,   0.8794f,   0.3203f,  -0.9057f,
      -0.3163f,   0.0435f,  -0.1370f,  -0.9287f,  -0.2476f,   0.1194f,  -0.4297f,   0.9698f},
    {  0.4737f,  -0.3222f,  -1.2022f,  -0.0479f,   0.5031f,  -0.2572f,  -1.3529f,   0.9104f,
       0.4178f,   0.0435f,   0.4207f,  -2.1937f,   0.0461f,  -1.0663f,   0.6398f,   0.5446f},
    { -0.0499f,   0.2007f,  -0.2322f,  -0.5293f,   0.2943f,   0.7760f,   0.4450f,  -0.1027f,
       0.5398f,   0.4734f,   0.2387f,  -0.1196f,  -0.0753f,   0.6326f,   0.5668f,  -0.1750f},
    {  0.1886f,   1.2027f,  -2.9096f,   0.7772f,   0.9729f,   0.0980f,   0.2829f,   0.3333f,
       5.0226f,   0.5808f,   0.9175f,  -3.5229f,   1.0372f,  -0.1792f,   2.8639f,   0.4685f},
    {  0.9853f,   2.4729f,  -0.5318f,   0.0791f,   1.8358f,   0.4596f,   0.8549f,  -0.2119f,
       5.4837f,   1.9133f,   1.7564f,  -2.2615f,  -1.3018f,   0.1173f,   2.9843f,  -0.1719f},
    { -1.2335f,  -1.1452f,   1.6198f,  -1.3333f,   1.5632f,  -1.7453f,  -1.4053f,  -1.6481f,
       1.9812f,  -1.6690f,  -1.5078f,   1.7493f,  -1.4324f,  -1.0912f,  -1.3502f,  -1.1146f},
};
const struct classifier ds_detection_weights = {39, DETECTION, DETECTION_HIDDEN};

static const float PREFERENCE[] = {
      -3.1553f, // SCORE_BIAS
       1.0363f, // SCORE_AREA
       0.7063f, // SCORE_PERIMETER
      -0.2671f, // SCORE_NOISE
      -6.0962f, // SCORE_SCALE
      -1.1422f, // SCORE_PIXEL
       0.0000f, // SCORE_POINTS
      -1.6069f, // SCORE_SUNK
       0.5521f, // SCORE_RESTS
      -0.3850f, // SCORE_FLOATS
       4.0041f, // SURFACE_INLIER
      -9.0981f, // SURFACE_COST
      -2.3671f, // SURFACE_NORMAL_ERROR
       1.6670f, // SURFACE_SPREAD
      -6.1935f, // SURFACE_ON_PLANE
      -3.4759f, // SURFACE_SHARED
     -13.2479f, // SURFACE_FREE_SPACE
      -6.0373f, // SURFACE_EMBEDDED
      -8.8338f, // SURFACE_BEHIND_PLANE
      -0.8783f, // SURFACE_OCCLUDED
      -1.7009f, // SURFACE_HOLE
      -0.1898f, // SURFACE_OFF_FRAME
       4.0445f, // CONTOUR_STEP
       2.9088f, // CONTOUR_RAMP
       3.8868f, // CONTOUR_GAP
       4.6431f, // CONTOUR_VOID
       2.5307f, // CONTOUR_ERODED
       2.0503f, // CONTOUR_CREASE
      -2.0733f, // CONTOUR_CONTINUES
       0.8589f, // CONTOUR_ABUTS
      -1.2334f, // CONTOUR_OVERHANG
      -0.2558f, // CONTOUR_OCCLUDED
       0.8549f, // CONTOUR_HOLE
       0.1448f, // CONTOUR_ON_BACKGROUND
      -0.5124f, // CONTOUR_SPREAD
      -0.7072f, // CONTOUR_OFFSET
      -0.9038f, // CONTOUR_OFFSET2
      -3.0676f, // CONTOUR_WIDE_OFFSET
      -2.7348f, // CONTOUR_WIDE_OFFSET2
};
const struct classifier ds_preference_weights = {39, PREFERENCE, NULL};

static const float RIVAL[] = {
       0.0000f, // RIVAL_BIAS
       1.7618f, // RIVAL_PREFERENCE
       0.8722f, // RIVAL_CONTRADICTED
       0.4308f, // RIVAL_TOO_NEAR
       0.7028f, // RIVAL_TOO_FAR
       2.6201f, // RIVAL_HOLES
       1.5453f, // RIVAL_SUNK
};
const struct classifier ds_rival_weights = {7, RIVAL, NULL};

static const float MATCH[] = {
      -0.5000f, // BIAS
       1.7200f, // SHARPNESS
       1.6900f, // CONTRAST
       1.8300f, // AGREEMENT
      -1.7700f, // LOOSENESS
       2.2500f, // COVERAGE
       1.2300f, // HOLD
       2.9300f, // GUIDED
       1.4300f, // SCENE
};
const struct classifier ds_match_weights = {9, MATCH, NULL};

static const float BLIND_OVERLAP[] = {
       0.0000f, // OF_BIAS
       9.4300f, // OF_DETAIL
      18.6700f, // OF_SNUGNESS
      -2.5000f, // OF_ASTRAY
       0.0000f, // OF_TRESPASS
};
const struct classifier ds_blind_overlap_weights = {5, BLIND_OVERLAP, NULL};

static const float OVERLAP[] = {
       0.0000f, // OF_BIAS
       7.8900f, // OF_DETAIL
      14.1000f, // OF_SNUGNESS
      -0.3000f, // OF_ASTRAY
      -3.5300f, // OF_TRESPASS
};
const struct classifier ds_overlap_weights = {5, OVERLAP, NULL};

static const float PRESENCE[] = {
       1.1648f, // INSTANCE_BIAS
       0.6635f, // INSTANCE_DETECTION
       0.0879f, // INSTANCE_MASKED
      -0.9149f, // INSTANCE_GUIDED
       0.0289f, // INSTANCE_TOLERANCE
       0.0782f, // INSTANCE_FINENESS
      -0.1625f, // INSTANCE_ERROR
      -0.0870f, // INSTANCE_BAND
       0.0895f, // INSTANCE_AREA
      -0.0775f, // INSTANCE_HOLES
      -1.0231f, // INSTANCE_OCCLUDED
      -1.0125f, // INSTANCE_OFF_FRAME
      -0.5834f, // INSTANCE_SPREAD
       0.0008f, // INSTANCE_CONTOUR_SPREAD
       0.2430f, // INSTANCE_RESTS
      -0.1524f, // INSTANCE_MISFIT
      -0.0753f, // INSTANCE_FREE_SPACE
      -0.0124f, // INSTANCE_ATTACHED
       0.4365f, // INSTANCE_RESIDUAL
       0.1377f, // INSTANCE_SUNK
      -0.8529f, // INSTANCE_FLOATS
       0.0000f, // INSTANCE_SEAMLESS
       0.2738f, // INSTANCE_FINE_MISFIT
       0.4828f, // INSTANCE_FINE_FREE_SPACE
       0.6604f, // INSTANCE_FINE_ATTACHED
       0.4316f, // INSTANCE_FINE_RESIDUAL
       0.4514f, // INSTANCE_FINE_SUNK
      -0.1493f, // INSTANCE_FINE_FLOATS
       0.0000f, // INSTANCE_FINE_SEAMLESS
};
static const float PRESENCE_HIDDEN[][HIDDEN_UNITS] = {
    { -0.6452f,  -0.5271f,   0.0308f,  -1.5308f,   0.3121f,  -0.3236f,   0.9503f,  -0.0247f,
      -0.4804f,   0.0020f,  -0.7788f,  -0.2746f,  -1.5347f,  -0.0588f,   0.1964f,  -0.7087f},
    {  0.0727f,  -0.2593f,  -0.6388f,  -0.1421f,   0.1592f,   0.7093f,   0.1764f,  -0.2156f,
      -0.4746f,  -0.2669f,   0.2430f,  -0.2381f,  -0.1284f,  -0.1975f,  -0.1890f,   0.1417f},
    { -0.7767f,  -0.1715f,  -0.4197f,   0.1240f,   0.7505f,  -0.5353f,   1.0912f,  -0.4918f,
       0.4310f,  -0.0261f,  -0.6180f,   0.7802f,  -0.1195f,   0.4725f,   0.0194f,   0.2496f},
    {  0.1826f,  -0.9070f,  -1.0237f,  -0.2308f,   0.4258f,   2.3988f,  -0.8156f,  -1.3169f,
       0.2426f,  -0.2929f,   1.0032f,   0.4463f,  -1.1920f,  -0.9285f,   0.0249f,   1.5906f},
    { -0.0387f,   0.3345f,  -0.2252f,  -1.3444f,   0.5448f,   0.7641f,   0.1118f,  -0.5490f,
      -0.7206f,   0.9258f,   0.5839f,  -0.8171f,  -0.5447f,   0.3773f,  -0.1103f,  -0.6797f},
    { -0.0934f,  -0.0277f,  -0.3446f,   0.5603f,   0.2804f,  -0.0423f,  -0.3484f,  -0.8099f,
      -0.2636f,   0.4466f,  -0.0322f,   0.6827f,  -0.1078f,  -0.6910f,   0.2868f,   0.0483f},
    {  0.0488f,   0.1961f,  -0.1157f,  -0.1829f,   0.1506f,   0.2544f,  -0.0315f,  -0.0143f,
      -0.3165f,  -0.3736f,   0.1176f,   0.1130f,   0.3797f,   0.1126f,  -0.0063f,  -0.1656f},
    { -0.0120f,  -0.0010f,  -0.1090f,  -0.1944f,  -0.1119f,  -0.1300f,  -0.3424f,   0.3724f,
      -0.0088f,  -0.1658f,   0.1113f,   0.4896f,  -0.3795f,   0.3665f,   0.4531f,   0.0180f},
    {  0.1617f,  -0.2895f,   0.3900f,   0.3213f,   0.0335f,  -0.2455f,   0.0772f,   0.3395f,
      -0.0027f,  -0.0683f,   0.0258f,  -0.4065f,  -0.0085f,  -0.1412f,  -0.0672f,   0.0041f},
    {  0.2302f,  -0.1586f,   0.0756f,   0.3554f,  -0.9268f,  -0.0829f,  -0.2341f,   0.2974f,
      -0.7019f,   0.0200f,  -0.5412f,   0.6871f,   0.8294f,  -0.7742f,   0.8465f,  -0.9740f},
    {  2.4311f,   0.4171f,  -0.4880f,   0.6842f,  -0.5045f,  -0.3209f,   1.0352f,   0.5429f,
      -0.4607f,   0.1853f,   0.3729f,   0.3714f,   0.2323f,   0.4372f,  -0.4797f,  -1.3195f},
    { -1.2831f,   1.3313f,   1.0648f,   0.5192f,   0.5410f,   0.5069f,   0.0930f,   1.3600f,
       0.4754f,  -1.1718f,   0.2696f,   1.2368f,  -0.2454f,   0.8722f,  -0.2857f,   0.8738f},
    { -0.0379f,  -1.0016f,   3.2077f,  -1.2208f,   1.6536f,   1.9938f,   3.4225f,  -2.0718f,
       2.2599f,  -4.4993f,   0.8077f,  -1.5022f,   5.7701f,   1.1523f,   1.0344f,   0.3888f},
    {  0.8374f,   1.6464f,   0.0102f,  -0.2167f,   0.5150f,   0.6190f,  -0.3140f,   0.8457f,
       0.0132f,   0.3929f,   0.5575f,  -1.2239f,  -0.2521f,   0.6562f,  -0.2479f,   0.7679f},
    { -0.1173f,   0.1927f,  -0.1611f,   0.4628f,   0.1914f,   0.0938f,   0.0682f,   0.2744f,
       0.6691f,  -1.0613f,  -0.1313f,  -0.5080f,   0.0718f,   0.0875f,   0.0131f,   0.0626f},
    { -0.2990f,   0.0920f,   0.2822f,   0.7296f,   0.0540f,  -0.0420f,  -0.5900f,   0.3598f,
      -0.3011f,  -0.0729f,   0.2493f,  -0.2691f,  -0.5032f,  -0.1777f,  -0.0335f,   0.0198f},
    { -0.3508f,  -0.0230f,  -0.0304f,  -0.2334f,  -0.2749f,  -0.3393f,  -0.3501f,   0.1318f,
      -0.3872f,  -0.2116f,  -0.1441f,  -0.0679f,   0.1101f,  -0.0283f,  -0.1636f,  -0.1096f},
    {  0.7923f,  -0.7365f,   0.4513f,   1.3426f,   0.1474f,   0.2242f,  -0.9406f,   0.5168f,
       0.4310f,   0.6849f,   0.9140f,  -0.2431f,   1.7252f,  -0.6160f,  -0.4923f,   0.7149f},
    {  0.0328f,   0.4951f,  -0.2327f,  -0.3144f,  -0.4322f,  -0.0743f,   0.0332f,  -0.2193f,
      -0.7175f,  -0.4647f,  -0.1199f,   0.3187f,   0.2904f,   0.5716f,  -0.3136f,  -0.1514f},
    {  0.0328f,  -0.1374f,   0.4233f,  -0.2185f,   0.0141f,  -0.4780f,  -0.3752f,  -0.2370f,
      -0.2763f,  -0.1089f,  -0.0904f,  -0.3165f,  -0.3586f,   0.3443f,   0.0398f,   0.2242f},
    {  0.1856f,   0.2271f,   0.2935f,   0.4252f,  -0.5805f,   0.4238f,   0.3414f,  -0.3996f,
       0.6052f,   0.1552f,   0.2455f,  -0.9653f,  -0.1160f,   0.6201f,  -0.3294f,   0.3063f},
    {  0.0000f,   0.0000f,   0.0000f,   0.0000f,   0.0000f,   0.0000f,   0.0000f,   0.0000f,
       0.0000f,   0.0000f,   0.0000f,   0.0000f,   0.0000f,   0.0000f,   0.0000f,   0.0000f},
    { -0.1797f,  -0.0601f,   0.1109f,   0.3914f,  -0.0905f,   0.0657f,   0.0355f,   0.1474f,
       0.3534f,  -0.2445f,  -0.1255f,   0.2255f,  -0.1709f,  -0.0839f,   0.0979f,   0.0306f},
    {  0.0890f,  -0.0090f,  -0.2057f,   0.0795f,  -0.2978f,   0.2284f,   0.1501f,  -0.4702f,
      -0.3167f,   0.0424f,  -0.2601f,   0.1510f,   0.3684f,   0.1412f,   0.2801f,   0.1392f},
    { -0.2168f,  -0.0219f,  -0.3095f,   0.7134f,   0.0997f,   0.0040f,  -0.4186f,   0.3903f,
       0.9051f,  -0.5845f,  -0.3137f,   0.3617f,   0.2524f,  -0.2932f,   0.1527f,   0.2993f},
    { -0.1855f,   0.1061f,   0.3161f,  -0.1263f,  -0.1422f,   0.4922f,   0.6188f,   0.6523f,
      -0.3171f,   0.2556f,  -0.0793f,   0.1608f,  -0.0657f,   0.2350f,   0.1727f,  -0.1589f},
    { -0.2156f,   0.0136f,   0.2437f,   0.2623f,  -0.2437f,  -0.2698f,  -0.1877f,   0.5252f,
      -0.4313f,   0.1275f,  -0.1908f,   0.2471f,  -0.4000f,  -0.2463f,   0.1591f,   0.4523f},
    {  1.3319f,  -0.0613f,  -1.2929f,   0.0987f,  -0.3481f,  -0.4480f,  -0.7128f,   0.0265f,
      -0.5163f,   0.1931f,  -0.0569f,   0.4691f,  -0.0959f,  -0.1774f,   1.1462f,   0.6315f},
    {  0.0000f,   0.0000f,   0.0000f,   0.0000f,   0.0000f,   0.0000f,   0.0000f,   0.0000f,
       0.0000f,   0.0000f,   0.0000f,   0.0000f,   0.0000f,   0.0000f,   0.0000f,   0.0000f},
    {  1.0143f,  -0.9455f,  -1.1970f,  -1.1196f,   0.7052f,   1.3181f,   1.0640f,  -1.0942f,
       1.1284f,  -1.0628f,   0.7295f,  -1.1290f,  -1.2587f,  -0.8914f,   0.6795f,   0.8548f},
};
const struct classifier ds_presence_weights = {29, PRESENCE, PRESENCE_HIDDEN};

static const float IDENTITY[] = {
       5.2654f, // INSTANCE_BIAS
       0.6961f, // INSTANCE_DETECTION
      -1.0993f, // INSTANCE_MASKED
      -1.4988f, // INSTANCE_GUIDED
       5.1880f, // INSTANCE_TOLERANCE
      -3.7072f, // INSTANCE_FINENESS
      -0.4906f, // INSTANCE_ERROR
      -0.0853f, // INSTANCE_BAND
       1.0594f, // INSTANCE_AREA
       0.5024f, // INSTANCE_HOLES
       3.7790f, // INSTANCE_OCCLUDED
      -0.2702f, // INSTANCE_OFF_FRAME
      -0.8250f, // INSTANCE_SPREAD
      -0.6065f, // INSTANCE_CONTOUR_SPREAD
      -0.1359f, // INSTANCE_RESTS
      -1.5542f, // INSTANCE_MISFIT
      -0.9582f, // INSTANCE_FREE_SPACE
       1.0450f, // INSTANCE_ATTACHED
      -0.2483f, // INSTANCE_RESIDUAL
      -0.7833f, // INSTANCE_SUNK
       0.5204f, // INSTANCE_FLOATS
       0.0000f, // INSTANCE_SEAMLESS
      -3.1901f, // INSTANCE_FINE_MISFIT
       1.7282f, // INSTANCE_FINE_FREE_SPACE
      -1.0337f, // INSTANCE_FINE_ATTACHED
       3.0887f, // INSTANCE_FINE_RESIDUAL
      -0.5931f, // INSTANCE_FINE_SUNK
      -0.2708f, // INSTANCE_FINE_FLOATS
       0.0000f, // INSTANCE_FINE_SEAMLESS
};
const struct classifier ds_identity_weights = {29, IDENTITY, NULL};

static const float CLOUD[] = {
       0.0000f, // BIAS
       0.0000f, // SHARPNESS
       0.0000f, // CONTRAST
       0.0000f, // AGREEMENT
       0.0000f, // LOOSENESS
       0.0000f, // COVERAGE
       0.0000f, // HOLD
       0.0000f, // GUIDED
       0.0000f, // SCENE
       4.0000f, // CLOUD_MATCH
       0.0000f, // CLOUD_PRECISE
       0.0000f, // CLOUD_PATCHES
       0.0000f, // CLOUD_GATED
       0.0000f, // CLOUD_NOISE
       0.0000f, // CLOUD_POINTS
       0.0000f, // CLOUD_MESH
       0.0000f, // CLOUD_SHARED
       0.0000f, // CLOUD_TIED
};
const struct classifier ds_cloud_weights = {18, CLOUD, NULL};

static const float CLOUD_RIVAL[] = {
       0.0000f, // CLOUD_RIVAL_BIAS
       0.0000f, // CLOUD_RIVAL_LEAD
       0.0000f, // CLOUD_RIVAL_SHARED
       2.0000f, // CLOUD_RIVAL_FREE
};
const struct classifier ds_cloud_rival_weights = {4, CLOUD_RIVAL, NULL};

static const float BLIND_JOINING[] = {
       3.6600f, // JOINING_BIAS
       0.6200f, // JOINING_DETAIL
       0.0000f, // JOINING_SNUGNESS
      -0.8600f, // JOINING_ASTRAY
       0.0000f, // JOINING_TRESPASS
       0.8100f, // JOINING_LEAD
       1.4300f, // JOINING_RELIEF
};
const struct classifier ds_blind_joining_weights = {7, BLIND_JOINING, NULL};

static const float JOINING[] = {
       1.3000f, // JOINING_BIAS
       1.7300f, // JOINING_DETAIL
       0.0000f, // JOINING_SNUGNESS
      -0.2300f, // JOINING_ASTRAY
      -2.1400f, // JOINING_TRESPASS
       0.5800f, // JOINING_LEAD
       1.7200f, // JOINING_RELIEF
};
const struct classifier ds_joining_weights = {7, JOINING, NULL};
// clang-format on
