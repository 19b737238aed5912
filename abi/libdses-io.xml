<abi-corpus version='2.1' architecture='elf-amd-x86_64' soname='libdses-io.so.1'>
  <elf-function-symbols>
    <elf-symbol name='dses_camera_parse' version='DSES_1.2' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_camera_read' version='DSES_1.2' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_deviations_write' version='DSES_1.2' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_file_cloud' version='DSES_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_file_convert' version='DSES_1.1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_file_destroy' version='DSES_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_file_dropped' version='DSES_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_file_format' version='DSES_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_file_parse' version='DSES_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_file_read' version='DSES_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_file_scan' version='DSES_1.2' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_file_scan_count' version='DSES_1.2' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_file_unit' version='DSES_1.1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_file_viewpoint' version='DSES_1.1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_file_warning' version='DSES_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_found_read' version='DSES_1.2' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_frame_destroy' version='DSES_1.1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_frame_read' version='DSES_1.1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_frame_scene' version='DSES_1.1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_frame_warning' version='DSES_1.1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_image_destroy' version='DSES_1.2' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_image_read' version='DSES_1.2' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_ply_write' version='DSES_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_pose_read' version='DSES_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_report_init' version='DSES_1.2' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_report_write' version='DSES_1.2' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_views_count' version='DSES_1.2' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_views_destroy' version='DSES_1.2' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_views_file' version='DSES_1.2' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_views_read' version='DSES_1.2' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_views_scenes' version='DSES_1.2' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_views_warning' version='DSES_1.2' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
  </elf-function-symbols>
  <abi-instr address-size='64' path='../../lib/io/camera_file.c' language='LANG_C11'>
    <function-decl name='dses_camera_read' mangled-name='dses_camera_read' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dses_camera_read@@DSES_1.2'>
      <parameter type-id='80f4b756' name='path'/>
      <parameter type-id='80f4b756' name='image_name'/>
      <parameter type-id='3ff5601b' name='lens'/>
      <parameter type-id='9f4c56bf' name='scene'/>
      <parameter type-id='26a90f95' name='message'/>
      <parameter type-id='b59d7dce' name='message_size'/>
      <return type-id='78914988'/>
    </function-decl>
    <function-decl name='dses_camera_parse' mangled-name='dses_camera_parse' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dses_camera_parse@@DSES_1.2'>
      <parameter type-id='eaa32e2f' name='bytes'/>
      <parameter type-id='b59d7dce' name='size'/>
      <parameter type-id='80f4b756' name='name'/>
      <parameter type-id='3ff5601b' name='lens'/>
      <parameter type-id='9f4c56bf' name='scene'/>
      <parameter type-id='26a90f95' name='message'/>
      <parameter type-id='b59d7dce' name='message_size'/>
      <return type-id='78914988'/>
    </function-decl>
  </abi-instr>
  <abi-instr address-size='64' path='../../lib/io/file.c' language='LANG_C11'>
    <type-decl name='char' size-in-bits='8' id='a84c031d'/>
    <type-decl name='double' size-in-bits='64' id='a0eb0f08'/>
    <type-decl name='float' size-in-bits='32' id='a6c45d85'/>
    <type-decl name='int' size-in-bits='32' id='95e97e5e'/>
    <class-decl name='dses_cloud' size-in-bits='832' is-struct='yes' visibility='default' id='a98381ea'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='size' type-id='b59d7dce' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='points' type-id='eaa32e2f' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='count' type-id='b59d7dce' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='192'>
        <var-decl name='stride' type-id='b59d7dce' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='256'>
        <var-decl name='scalar' type-id='3ff5601b' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='288'>
        <var-decl name='color_bgr' type-id='3ff5601b' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='320'>
        <var-decl name='colors' type-id='9f7200cf' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='384'>
        <var-decl name='color_stride' type-id='b59d7dce' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='448'>
        <var-decl name='triangles' type-id='a6798dcc' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='512'>
        <var-decl name='triangle_count' type-id='b59d7dce' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='576'>
        <var-decl name='textures' type-id='51c5da96' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='640'>
        <var-decl name='texture_count' type-id='b59d7dce' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='704'>
        <var-decl name='uvs' type-id='bc47ccdc' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='768'>
        <var-decl name='texture_indices' type-id='a6798dcc' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='dses_image' size-in-bits='448' is-struct='yes' visibility='default' id='6287a1ee'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='size' type-id='b59d7dce' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='pixels' type-id='9f7200cf' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='width' type-id='b59d7dce' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='192'>
        <var-decl name='height' type-id='b59d7dce' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='256'>
        <var-decl name='pixel_stride' type-id='b59d7dce' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='320'>
        <var-decl name='row_stride' type-id='b59d7dce' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='384'>
        <var-decl name='format' type-id='3ff5601b' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='416'>
        <var-decl name='reserved' type-id='3ff5601b' visibility='default'/>
      </data-member>
    </class-decl>
    <typedef-decl name='__int32_t' type-id='95e97e5e' id='33f57a65'/>
    <typedef-decl name='__uint32_t' type-id='f0981eeb' id='62f1140c'/>
    <typedef-decl name='__uint8_t' type-id='002ac4a6' id='c51d6389'/>
    <typedef-decl name='dses_cloud' type-id='a98381ea' id='86dff0b3'/>
    <typedef-decl name='dses_file' type-id='4cd34daf' id='8d0224a0'/>
    <typedef-decl name='dses_image' type-id='6287a1ee' id='14b2c8eb'/>
    <typedef-decl name='dses_status' type-id='3ff5601b' id='78914988'/>
    <typedef-decl name='int32_t' type-id='33f57a65' id='3ff5601b'/>
    <typedef-decl name='size_t' type-id='f0981eec' id='b59d7dce'/>
    <typedef-decl name='uint32_t' type-id='62f1140c' id='8f92235e'/>
    <typedef-decl name='uint8_t' type-id='c51d6389' id='b96825af'/>
    <type-decl name='unsigned char' size-in-bits='8' id='002ac4a6'/>
    <type-decl name='unsigned int' size-in-bits='32' id='f0981eeb'/>
    <type-decl name='unsigned long int' size-in-bits='64' id='f0981eec'/>
    <pointer-type-def type-id='a84c031d' size-in-bits='64' id='26a90f95'/>
    <qualified-type-def type-id='a84c031d' const='yes' id='9b45d938'/>
    <pointer-type-def type-id='9b45d938' size-in-bits='64' id='80f4b756'/>
    <qualified-type-def type-id='a0eb0f08' const='yes' id='c80c3491'/>
    <pointer-type-def type-id='c80c3491' size-in-bits='64' id='a6370261'/>
    <pointer-type-def type-id='a6370261' size-in-bits='64' id='f3989c11'/>
    <qualified-type-def type-id='8d0224a0' const='yes' id='acc289f0'/>
    <pointer-type-def type-id='acc289f0' size-in-bits='64' id='d03f022e'/>
    <qualified-type-def type-id='14b2c8eb' const='yes' id='8f2e8adb'/>
    <pointer-type-def type-id='8f2e8adb' size-in-bits='64' id='5744b963'/>
    <qualified-type-def type-id='5744b963' const='yes' id='524330f8'/>
    <pointer-type-def type-id='524330f8' size-in-bits='64' id='51c5da96'/>
    <qualified-type-def type-id='a6c45d85' const='yes' id='73f3791e'/>
    <pointer-type-def type-id='73f3791e' size-in-bits='64' id='bc47ccdc'/>
    <qualified-type-def type-id='8f92235e' const='yes' id='b9930aae'/>
    <pointer-type-def type-id='b9930aae' size-in-bits='64' id='a6798dcc'/>
    <qualified-type-def type-id='b96825af' const='yes' id='2b61797f'/>
    <pointer-type-def type-id='2b61797f' size-in-bits='64' id='9f7200cf'/>
    <pointer-type-def type-id='86dff0b3' size-in-bits='64' id='318aeda8'/>
    <pointer-type-def type-id='8d0224a0' size-in-bits='64' id='264aef37'/>
    <pointer-type-def type-id='264aef37' size-in-bits='64' id='64f66aa7'/>
    <pointer-type-def type-id='48b5725f' size-in-bits='64' id='eaa32e2f'/>
    <type-decl name='void' id='48b5725f'/>
    <class-decl name='dses_file' is-struct='yes' visibility='default' is-declaration-only='yes' id='4cd34daf'/>
    <function-decl name='dses_file_read' mangled-name='dses_file_read' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dses_file_read@@DSES_1.0'>
      <parameter type-id='80f4b756' name='path'/>
      <parameter type-id='64f66aa7' name='file'/>
      <parameter type-id='26a90f95' name='message'/>
      <parameter type-id='b59d7dce' name='message_size'/>
      <return type-id='78914988'/>
    </function-decl>
    <function-decl name='dses_file_parse' mangled-name='dses_file_parse' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dses_file_parse@@DSES_1.0'>
      <parameter type-id='eaa32e2f' name='bytes'/>
      <parameter type-id='b59d7dce' name='size'/>
      <parameter type-id='80f4b756' name='name'/>
      <parameter type-id='64f66aa7' name='file'/>
      <parameter type-id='26a90f95' name='message'/>
      <parameter type-id='b59d7dce' name='message_size'/>
      <return type-id='78914988'/>
    </function-decl>
    <function-decl name='dses_file_destroy' mangled-name='dses_file_destroy' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dses_file_destroy@@DSES_1.0'>
      <parameter type-id='264aef37' name='file'/>
      <return type-id='48b5725f'/>
    </function-decl>
    <function-decl name='dses_file_cloud' mangled-name='dses_file_cloud' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dses_file_cloud@@DSES_1.0'>
      <parameter type-id='d03f022e' name='file'/>
      <parameter type-id='318aeda8' name='cloud'/>
      <parameter type-id='b59d7dce' name='size'/>
      <return type-id='78914988'/>
    </function-decl>
    <function-decl name='dses_file_dropped' mangled-name='dses_file_dropped' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dses_file_dropped@@DSES_1.0'>
      <parameter type-id='d03f022e' name='file'/>
      <return type-id='b59d7dce'/>
    </function-decl>
    <function-decl name='dses_file_viewpoint' mangled-name='dses_file_viewpoint' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dses_file_viewpoint@@DSES_1.1'>
      <parameter type-id='d03f022e' name='file'/>
      <return type-id='a6370261'/>
    </function-decl>
    <function-decl name='dses_file_scan_count' mangled-name='dses_file_scan_count' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dses_file_scan_count@@DSES_1.2'>
      <parameter type-id='d03f022e' name='file'/>
      <return type-id='b59d7dce'/>
    </function-decl>
    <function-decl name='dses_file_scan' mangled-name='dses_file_scan' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dses_file_scan@@DSES_1.2'>
      <parameter type-id='d03f022e' name='file'/>
      <parameter type-id='b59d7dce' name='index'/>
      <parameter type-id='318aeda8' name='cloud'/>
      <parameter type-id='b59d7dce' name='size'/>
      <parameter type-id='f3989c11' name='viewpoint'/>
      <return type-id='78914988'/>
    </function-decl>
    <function-decl name='dses_file_unit' mangled-name='dses_file_unit' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dses_file_unit@@DSES_1.1'>
      <parameter type-id='d03f022e' name='file'/>
      <return type-id='3ff5601b'/>
    </function-decl>
    <function-decl name='dses_file_convert' mangled-name='dses_file_convert' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dses_file_convert@@DSES_1.1'>
      <parameter type-id='264aef37' name='file'/>
      <parameter type-id='3ff5601b' name='unit'/>
      <return type-id='78914988'/>
    </function-decl>
    <function-decl name='dses_file_format' mangled-name='dses_file_format' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dses_file_format@@DSES_1.0'>
      <parameter type-id='d03f022e' name='file'/>
      <return type-id='80f4b756'/>
    </function-decl>
    <function-decl name='dses_file_warning' mangled-name='dses_file_warning' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dses_file_warning@@DSES_1.0'>
      <parameter type-id='d03f022e' name='file'/>
      <return type-id='80f4b756'/>
    </function-decl>
  </abi-instr>
  <abi-instr address-size='64' path='../../lib/io/found_file.c' language='LANG_C11'>
    <array-type-def dimensions='1' type-id='a84c031d' size-in-bits='2048' id='d1617432'>
      <subrange length='256' type-id='f0981eec' id='36e5b9fa'/>
    </array-type-def>
    <array-type-def dimensions='1' type-id='a0eb0f08' size-in-bits='1024' id='9ed8d905'>
      <subrange length='16' type-id='f0981eec' id='848d0938'/>
    </array-type-def>
    <array-type-def dimensions='1' type-id='a0eb0f08' size-in-bits='2304' id='73eae44f'>
      <subrange length='36' type-id='f0981eec' id='ae666bde'/>
    </array-type-def>
    <array-type-def dimensions='1' type-id='3ff5601b' size-in-bits='1024' id='8fc93a97'>
      <subrange length='32' type-id='f0981eec' id='ae5bde82'/>
    </array-type-def>
    <type-decl name='long int' size-in-bits='64' id='95e97e5f'/>
    <class-decl name='dses_find_result' size-in-bits='2816' is-struct='yes' visibility='default' id='fd59ad82'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='size' type-id='b59d7dce' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='instances' type-id='f0c02efc' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='instance_size' type-id='b59d7dce' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='192'>
        <var-decl name='capacity' type-id='b59d7dce' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='256'>
        <var-decl name='count' type-id='b59d7dce' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='320'>
        <var-decl name='elapsed_ms' type-id='a0eb0f08' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='384'>
        <var-decl name='prepare_ms' type-id='a0eb0f08' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='448'>
        <var-decl name='stopped' type-id='3ff5601b' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='480'>
        <var-decl name='engine' type-id='3ff5601b' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='512'>
        <var-decl name='unexplained_area' type-id='a0eb0f08' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='576'>
        <var-decl name='explanation' type-id='d1617432' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='2624'>
        <var-decl name='labels' type-id='8a121f49' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='2688'>
        <var-decl name='label_capacity' type-id='b59d7dce' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='2752'>
        <var-decl name='next_id' type-id='9da381c4' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='dses_instance' size-in-bits='5056' is-struct='yes' visibility='default' id='07180b76'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='model_to_scene' type-id='9ed8d905' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1024'>
        <var-decl name='confidence' type-id='a0eb0f08' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1088'>
        <var-decl name='visible' type-id='a0eb0f08' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1152'>
        <var-decl name='model' type-id='3ff5601b' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1184'>
        <var-decl name='symmetric' type-id='3ff5601b' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1216'>
        <var-decl name='presence' type-id='a0eb0f08' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1280'>
        <var-decl name='rmse' type-id='a0eb0f08' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1344'>
        <var-decl name='misfit_fraction' type-id='a0eb0f08' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1408'>
        <var-decl name='center' type-id='ea00fd49' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1600'>
        <var-decl name='covariance' type-id='73eae44f' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='3904'>
        <var-decl name='covered_by' type-id='8fc93a97' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='4928'>
        <var-decl name='covered_count' type-id='3ff5601b' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='4960'>
        <var-decl name='view_count' type-id='3ff5601b' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='4992'>
        <var-decl name='id' type-id='9da381c4' visibility='default'/>
      </data-member>
    </class-decl>
    <typedef-decl name='__int64_t' type-id='95e97e5f' id='0c9942d2'/>
    <typedef-decl name='__uint16_t' type-id='f0981eed' id='253c2d2a'/>
    <typedef-decl name='dses_find_result' type-id='fd59ad82' id='de813323'/>
    <typedef-decl name='dses_instance' type-id='07180b76' id='71e818a1'/>
    <typedef-decl name='int64_t' type-id='0c9942d2' id='9da381c4'/>
    <typedef-decl name='uint16_t' type-id='253c2d2a' id='149c6638'/>
    <type-decl name='unsigned short int' size-in-bits='16' id='f0981eed'/>
    <pointer-type-def type-id='de813323' size-in-bits='64' id='c4442780'/>
    <pointer-type-def type-id='71e818a1' size-in-bits='64' id='f0c02efc'/>
    <pointer-type-def type-id='149c6638' size-in-bits='64' id='8a121f49'/>
    <function-decl name='dses_found_read' mangled-name='dses_found_read' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dses_found_read@@DSES_1.2'>
      <parameter type-id='80f4b756' name='path'/>
      <parameter type-id='c4442780' name='result'/>
      <parameter type-id='26a90f95' name='message'/>
      <parameter type-id='b59d7dce' name='message_size'/>
      <return type-id='78914988'/>
    </function-decl>
  </abi-instr>
  <abi-instr address-size='64' path='../../lib/io/frame.c' language='LANG_C11'>
    <array-type-def dimensions='1' type-id='a0eb0f08' size-in-bits='128' id='a60463d4'>
      <subrange length='2' type-id='f0981eec' id='52efc4ef'/>
    </array-type-def>
    <array-type-def dimensions='1' type-id='a0eb0f08' size-in-bits='192' id='ea00fd49'>
      <subrange length='3' type-id='f0981eec' id='56f209d2'/>
    </array-type-def>
    <array-type-def dimensions='1' type-id='a0eb0f08' size-in-bits='256' id='ea094c0e'>
      <subrange length='4' type-id='f0981eec' id='16fe7105'/>
    </array-type-def>
    <array-type-def dimensions='1' type-id='a0eb0f08' size-in-bits='512' id='a9ead23a'>
      <subrange length='8' type-id='f0981eec' id='56e0c0b1'/>
    </array-type-def>
    <class-decl name='dses_scene' size-in-bits='1920' is-struct='yes' visibility='default' id='da38d7f7'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='size' type-id='b59d7dce' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='depth' type-id='eaa32e2f' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='width' type-id='b59d7dce' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='192'>
        <var-decl name='height' type-id='b59d7dce' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='256'>
        <var-decl name='pixel_stride' type-id='b59d7dce' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='320'>
        <var-decl name='row_stride' type-id='b59d7dce' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='384'>
        <var-decl name='camera' type-id='ea094c0e' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='640'>
        <var-decl name='depth_scale' type-id='a0eb0f08' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='704'>
        <var-decl name='cloud' type-id='0e8c0d0b' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='768'>
        <var-decl name='viewpoint' type-id='ea00fd49' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='960'>
        <var-decl name='mask' type-id='9f7200cf' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1024'>
        <var-decl name='mask_row_stride' type-id='b59d7dce' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1088'>
        <var-decl name='scalar' type-id='3ff5601b' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1120'>
        <var-decl name='reserved' type-id='3ff5601b' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1152'>
        <var-decl name='rgb' type-id='5744b963' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1216'>
        <var-decl name='camera_pose' type-id='a6370261' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1280'>
        <var-decl name='distortion' type-id='a9ead23a' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1792'>
        <var-decl name='pitch' type-id='a60463d4' visibility='default'/>
      </data-member>
    </class-decl>
    <typedef-decl name='dses_frame' type-id='ac025e3a' id='274cb137'/>
    <typedef-decl name='dses_scene' type-id='da38d7f7' id='ea2e75c6'/>
    <qualified-type-def type-id='86dff0b3' const='yes' id='3bf6d183'/>
    <pointer-type-def type-id='3bf6d183' size-in-bits='64' id='0e8c0d0b'/>
    <qualified-type-def type-id='274cb137' const='yes' id='3a4b0b47'/>
    <pointer-type-def type-id='3a4b0b47' size-in-bits='64' id='3122fc97'/>
    <pointer-type-def type-id='274cb137' size-in-bits='64' id='2da8dfc8'/>
    <pointer-type-def type-id='2da8dfc8' size-in-bits='64' id='c2d870c6'/>
    <pointer-type-def type-id='ea2e75c6' size-in-bits='64' id='9f4c56bf'/>
    <class-decl name='dses_frame' is-struct='yes' visibility='default' is-declaration-only='yes' id='ac025e3a'/>
    <function-decl name='dses_frame_read' mangled-name='dses_frame_read' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dses_frame_read@@DSES_1.1'>
      <parameter type-id='80f4b756' name='depth_path'/>
      <parameter type-id='80f4b756' name='camera_path'/>
      <parameter type-id='80f4b756' name='mask_path'/>
      <parameter type-id='c2d870c6' name='frame'/>
      <parameter type-id='26a90f95' name='message'/>
      <parameter type-id='b59d7dce' name='message_size'/>
      <return type-id='78914988'/>
    </function-decl>
    <function-decl name='dses_frame_destroy' mangled-name='dses_frame_destroy' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dses_frame_destroy@@DSES_1.1'>
      <parameter type-id='2da8dfc8' name='frame'/>
      <return type-id='48b5725f'/>
    </function-decl>
    <function-decl name='dses_frame_scene' mangled-name='dses_frame_scene' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dses_frame_scene@@DSES_1.1'>
      <parameter type-id='3122fc97' name='frame'/>
      <parameter type-id='9f4c56bf' name='scene'/>
      <parameter type-id='b59d7dce' name='size'/>
      <return type-id='78914988'/>
    </function-decl>
    <function-decl name='dses_frame_warning' mangled-name='dses_frame_warning' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dses_frame_warning@@DSES_1.1'>
      <parameter type-id='3122fc97' name='frame'/>
      <return type-id='80f4b756'/>
    </function-decl>
  </abi-instr>
  <abi-instr address-size='64' path='../../lib/io/picture.c' language='LANG_C11'>
    <pointer-type-def type-id='14b2c8eb' size-in-bits='64' id='29411994'/>
    <pointer-type-def type-id='29411994' size-in-bits='64' id='af7b861a'/>
    <function-decl name='dses_image_read' mangled-name='dses_image_read' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dses_image_read@@DSES_1.2'>
      <parameter type-id='80f4b756' name='path'/>
      <parameter type-id='af7b861a' name='image'/>
      <parameter type-id='26a90f95' name='message'/>
      <parameter type-id='b59d7dce' name='message_size'/>
      <return type-id='78914988'/>
    </function-decl>
    <function-decl name='dses_image_destroy' mangled-name='dses_image_destroy' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dses_image_destroy@@DSES_1.2'>
      <parameter type-id='29411994' name='image'/>
      <return type-id='48b5725f'/>
    </function-decl>
  </abi-instr>
  <abi-instr address-size='64' path='../../lib/io/ply_write.c' language='LANG_C11'>
    <function-decl name='dses_ply_write' mangled-name='dses_ply_write' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dses_ply_write@@DSES_1.0'>
      <parameter type-id='80f4b756' name='path'/>
      <parameter type-id='0e8c0d0b' name='cloud'/>
      <parameter type-id='a6370261' name='pose'/>
      <parameter type-id='26a90f95' name='message'/>
      <parameter type-id='b59d7dce' name='message_size'/>
      <return type-id='78914988'/>
    </function-decl>
  </abi-instr>
  <abi-instr address-size='64' path='../../lib/io/pose_file.c' language='LANG_C11'>
    <pointer-type-def type-id='a0eb0f08' size-in-bits='64' id='7408d286'/>
    <function-decl name='dses_pose_read' mangled-name='dses_pose_read' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dses_pose_read@@DSES_1.0'>
      <parameter type-id='80f4b756' name='path'/>
      <parameter type-id='7408d286' name='pose'/>
      <parameter type-id='26a90f95' name='message'/>
      <parameter type-id='b59d7dce' name='message_size'/>
      <return type-id='78914988'/>
    </function-decl>
  </abi-instr>
  <abi-instr address-size='64' path='../../lib/io/report/entry.c' language='LANG_C11'>
    <class-decl name='dses_defect' size-in-bits='384' is-struct='yes' visibility='default' id='13aae530'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='center' type-id='ea00fd49' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='192'>
        <var-decl name='area' type-id='a0eb0f08' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='256'>
        <var-decl name='peak' type-id='a0eb0f08' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='320'>
        <var-decl name='point_count' type-id='b59d7dce' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='dses_inspect_params' size-in-bits='448' is-struct='yes' visibility='default' id='9077ad5a'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='size' type-id='b59d7dce' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='low' type-id='a0eb0f08' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='high' type-id='a0eb0f08' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='192'>
        <var-decl name='reach' type-id='a0eb0f08' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='256'>
        <var-decl name='datums' type-id='a6370261' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='320'>
        <var-decl name='datum_count' type-id='b59d7dce' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='384'>
        <var-decl name='search' type-id='8fcc5732' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='dses_inspection' size-in-bits='4608' is-struct='yes' visibility='default' id='7bcbc94f'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='size' type-id='b59d7dce' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='defects' type-id='45cbb366' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='defect_size' type-id='b59d7dce' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='192'>
        <var-decl name='capacity' type-id='b59d7dce' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='256'>
        <var-decl name='count' type-id='b59d7dce' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='320'>
        <var-decl name='defect_count' type-id='b59d7dce' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='384'>
        <var-decl name='deviations' type-id='7408d286' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='448'>
        <var-decl name='labels' type-id='4aafb922' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='512'>
        <var-decl name='transform' type-id='9ed8d905' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1536'>
        <var-decl name='source_ratio' type-id='a0eb0f08' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1600'>
        <var-decl name='low' type-id='a0eb0f08' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1664'>
        <var-decl name='high' type-id='a0eb0f08' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1728'>
        <var-decl name='min' type-id='a0eb0f08' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1792'>
        <var-decl name='max' type-id='a0eb0f08' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1856'>
        <var-decl name='mean' type-id='a0eb0f08' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1920'>
        <var-decl name='rms' type-id='a0eb0f08' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1984'>
        <var-decl name='within' type-id='a0eb0f08' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='2048'>
        <var-decl name='left_out' type-id='a0eb0f08' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='2112'>
        <var-decl name='unscanned' type-id='a0eb0f08' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='2176'>
        <var-decl name='best_scale' type-id='a0eb0f08' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='2240'>
        <var-decl name='noise' type-id='a0eb0f08' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='2304'>
        <var-decl name='spacing' type-id='a0eb0f08' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='2368'>
        <var-decl name='elapsed_ms' type-id='a0eb0f08' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='2432'>
        <var-decl name='passed' type-id='3ff5601b' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='2464'>
        <var-decl name='is_signed' type-id='3ff5601b' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='2496'>
        <var-decl name='free_count' type-id='3ff5601b' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='2528'>
        <var-decl name='stopped' type-id='3ff5601b' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='2560'>
        <var-decl name='explanation' type-id='d1617432' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='dses_params' size-in-bits='2688' is-struct='yes' visibility='default' id='752f8caf'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='size' type-id='b59d7dce' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='initial' type-id='9ed8d905' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1088'>
        <var-decl name='rotation_range' type-id='ea00fd49' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1280'>
        <var-decl name='translation_range' type-id='ea00fd49' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1472'>
        <var-decl name='pivot' type-id='ea00fd49' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1664'>
        <var-decl name='rotation_step' type-id='a0eb0f08' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1728'>
        <var-decl name='translation_step' type-id='a0eb0f08' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1792'>
        <var-decl name='keep' type-id='a0eb0f08' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1856'>
        <var-decl name='norm' type-id='a0eb0f08' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1920'>
        <var-decl name='truncation' type-id='a0eb0f08' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1984'>
        <var-decl name='timeout_ms' type-id='a0eb0f08' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='2048'>
        <var-decl name='progress' type-id='18c41826' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='2112'>
        <var-decl name='progress_user' type-id='eaa32e2f' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='2176'>
        <var-decl name='method' type-id='3ff5601b' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='2208'>
        <var-decl name='effort' type-id='3ff5601b' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='2240'>
        <var-decl name='loss' type-id='3ff5601b' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='2272'>
        <var-decl name='refine' type-id='3ff5601b' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='2304'>
        <var-decl name='use_color' type-id='3ff5601b' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='2336'>
        <var-decl name='reserved' type-id='3ff5601b' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='2368'>
        <var-decl name='tolerance' type-id='a0eb0f08' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='2432'>
        <var-decl name='offset' type-id='a0eb0f08' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='2496'>
        <var-decl name='viewpoint' type-id='a6370261' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='2560'>
        <var-decl name='target_viewpoint' type-id='a6370261' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='2624'>
        <var-decl name='source_unit' type-id='3ff5601b' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='2656'>
        <var-decl name='target_unit' type-id='3ff5601b' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='dses_report' size-in-bits='512' is-struct='yes' visibility='default' id='e885e727'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='size' type-id='b59d7dce' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='scan' type-id='0e8c0d0b' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='model' type-id='0e8c0d0b' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='192'>
        <var-decl name='params' type-id='369b6c15' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='256'>
        <var-decl name='inspection' type-id='1d108b2a' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='320'>
        <var-decl name='scan_name' type-id='80f4b756' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='384'>
        <var-decl name='model_name' type-id='80f4b756' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='448'>
        <var-decl name='unit' type-id='3ff5601b' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='480'>
        <var-decl name='reserved' type-id='3ff5601b' visibility='default'/>
      </data-member>
    </class-decl>
    <typedef-decl name='dses_defect' type-id='13aae530' id='e070db4f'/>
    <typedef-decl name='dses_inspect_params' type-id='9077ad5a' id='eee67eed'/>
    <typedef-decl name='dses_inspection' type-id='7bcbc94f' id='b74baad4'/>
    <typedef-decl name='dses_params' type-id='752f8caf' id='de6492fc'/>
    <typedef-decl name='dses_progress_fn' type-id='4aacc700' id='18c41826'/>
    <typedef-decl name='dses_report' type-id='e885e727' id='d4d4a524'/>
    <qualified-type-def type-id='eee67eed' const='yes' id='8e9c049d'/>
    <pointer-type-def type-id='8e9c049d' size-in-bits='64' id='369b6c15'/>
    <qualified-type-def type-id='b74baad4' const='yes' id='7d936a44'/>
    <pointer-type-def type-id='7d936a44' size-in-bits='64' id='1d108b2a'/>
    <qualified-type-def type-id='de6492fc' const='yes' id='d45a136c'/>
    <pointer-type-def type-id='d45a136c' size-in-bits='64' id='8fcc5732'/>
    <qualified-type-def type-id='d4d4a524' const='yes' id='298316b4'/>
    <pointer-type-def type-id='298316b4' size-in-bits='64' id='f75c9aba'/>
    <pointer-type-def type-id='e070db4f' size-in-bits='64' id='45cbb366'/>
    <pointer-type-def type-id='d4d4a524' size-in-bits='64' id='d7722e5f'/>
    <pointer-type-def type-id='3ff5601b' size-in-bits='64' id='4aafb922'/>
    <pointer-type-def type-id='662663be' size-in-bits='64' id='4aacc700'/>
    <function-decl name='dses_report_init' mangled-name='dses_report_init' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dses_report_init@@DSES_1.2'>
      <parameter type-id='d7722e5f' name='report'/>
      <parameter type-id='b59d7dce' name='size'/>
      <parameter type-id='0e8c0d0b' name='scan'/>
      <parameter type-id='0e8c0d0b' name='model'/>
      <parameter type-id='369b6c15' name='params'/>
      <parameter type-id='1d108b2a' name='inspection'/>
      <return type-id='78914988'/>
    </function-decl>
    <function-decl name='dses_deviations_write' mangled-name='dses_deviations_write' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dses_deviations_write@@DSES_1.2'>
      <parameter type-id='80f4b756' name='path'/>
      <parameter type-id='f75c9aba' name='report'/>
      <parameter type-id='26a90f95' name='message'/>
      <parameter type-id='b59d7dce' name='message_size'/>
      <return type-id='78914988'/>
    </function-decl>
    <function-decl name='dses_report_write' mangled-name='dses_report_write' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dses_report_write@@DSES_1.2'>
      <parameter type-id='80f4b756' name='path'/>
      <parameter type-id='f75c9aba' name='report'/>
      <parameter type-id='26a90f95' name='message'/>
      <parameter type-id='b59d7dce' name='message_size'/>
      <return type-id='78914988'/>
    </function-decl>
    <function-type size-in-bits='64' id='662663be'>
      <parameter type-id='eaa32e2f'/>
      <parameter type-id='a0eb0f08'/>
      <return type-id='3ff5601b'/>
    </function-type>
  </abi-instr>
  <abi-instr address-size='64' path='../../lib/io/views.c' language='LANG_C11'>
    <typedef-decl name='dses_views' type-id='b725a5e5' id='007c954c'/>
    <qualified-type-def type-id='ea2e75c6' const='yes' id='5da53316'/>
    <pointer-type-def type-id='5da53316' size-in-bits='64' id='a70fa774'/>
    <qualified-type-def type-id='a70fa774' const='yes' id='6508263f'/>
    <pointer-type-def type-id='6508263f' size-in-bits='64' id='20d3f30f'/>
    <qualified-type-def type-id='007c954c' const='yes' id='02e1739c'/>
    <pointer-type-def type-id='02e1739c' size-in-bits='64' id='3ee92782'/>
    <pointer-type-def type-id='007c954c' size-in-bits='64' id='0e6ef555'/>
    <pointer-type-def type-id='0e6ef555' size-in-bits='64' id='37ac76ed'/>
    <class-decl name='dses_views' is-struct='yes' visibility='default' is-declaration-only='yes' id='b725a5e5'/>
    <function-decl name='dses_views_read' mangled-name='dses_views_read' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dses_views_read@@DSES_1.2'>
      <parameter type-id='80f4b756' name='path'/>
      <parameter type-id='3ff5601b' name='lens'/>
      <parameter type-id='37ac76ed' name='views'/>
      <parameter type-id='26a90f95' name='message'/>
      <parameter type-id='b59d7dce' name='message_size'/>
      <return type-id='78914988'/>
    </function-decl>
    <function-decl name='dses_views_destroy' mangled-name='dses_views_destroy' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dses_views_destroy@@DSES_1.2'>
      <parameter type-id='0e6ef555' name='views'/>
      <return type-id='48b5725f'/>
    </function-decl>
    <function-decl name='dses_views_count' mangled-name='dses_views_count' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dses_views_count@@DSES_1.2'>
      <parameter type-id='3ee92782' name='views'/>
      <return type-id='b59d7dce'/>
    </function-decl>
    <function-decl name='dses_views_scenes' mangled-name='dses_views_scenes' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dses_views_scenes@@DSES_1.2'>
      <parameter type-id='3ee92782' name='views'/>
      <return type-id='20d3f30f'/>
    </function-decl>
    <function-decl name='dses_views_file' mangled-name='dses_views_file' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dses_views_file@@DSES_1.2'>
      <parameter type-id='3ee92782' name='views'/>
      <parameter type-id='b59d7dce' name='index'/>
      <return type-id='80f4b756'/>
    </function-decl>
    <function-decl name='dses_views_warning' mangled-name='dses_views_warning' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dses_views_warning@@DSES_1.2'>
      <parameter type-id='3ee92782' name='views'/>
      <return type-id='80f4b756'/>
    </function-decl>
  </abi-instr>
</abi-corpus>
