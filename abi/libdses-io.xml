<abi-corpus version='2.1' architecture='elf-amd-x86_64' soname='libdses-io.so.1'>
  <elf-function-symbols>
    <elf-symbol name='dses_file_cloud' version='DSES_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_file_convert' version='DSES_1.1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_file_destroy' version='DSES_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_file_dropped' version='DSES_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_file_format' version='DSES_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_file_parse' version='DSES_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_file_read' version='DSES_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_file_unit' version='DSES_1.1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_file_viewpoint' version='DSES_1.1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_file_warning' version='DSES_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_frame_destroy' version='DSES_1.1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_frame_read' version='DSES_1.1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_frame_scene' version='DSES_1.1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_frame_warning' version='DSES_1.1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_ply_write' version='DSES_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_pose_read' version='DSES_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
  </elf-function-symbols>
  <abi-instr address-size='64' path='../../lib/io/file.c' language='LANG_C11'>
    <type-decl name='char' size-in-bits='8' id='a84c031d'/>
    <type-decl name='double' size-in-bits='64' id='a0eb0f08'/>
    <type-decl name='int' size-in-bits='32' id='95e97e5e'/>
    <class-decl name='dses_cloud' size-in-bits='576' is-struct='yes' visibility='default' id='a98381ea'>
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
    </class-decl>
    <typedef-decl name='__int32_t' type-id='95e97e5e' id='33f57a65'/>
    <typedef-decl name='__uint32_t' type-id='f0981eeb' id='62f1140c'/>
    <typedef-decl name='__uint8_t' type-id='002ac4a6' id='c51d6389'/>
    <typedef-decl name='dses_cloud' type-id='a98381ea' id='86dff0b3'/>
    <typedef-decl name='dses_file' type-id='4cd34daf' id='8d0224a0'/>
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
    <qualified-type-def type-id='8d0224a0' const='yes' id='acc289f0'/>
    <pointer-type-def type-id='acc289f0' size-in-bits='64' id='d03f022e'/>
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
  <abi-instr address-size='64' path='../../lib/io/frame.c' language='LANG_C11'>
    <array-type-def dimensions='1' type-id='a0eb0f08' size-in-bits='192' id='ea00fd49'>
      <subrange length='3' type-id='f0981eec' id='56f209d2'/>
    </array-type-def>
    <array-type-def dimensions='1' type-id='a0eb0f08' size-in-bits='256' id='ea094c0e'>
      <subrange length='4' type-id='f0981eec' id='16fe7105'/>
    </array-type-def>
    <class-decl name='dses_scene' size-in-bits='1152' is-struct='yes' visibility='default' id='da38d7f7'>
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
</abi-corpus>
