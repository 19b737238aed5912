<abi-corpus version='2.1' architecture='elf-amd-x86_64' soname='libdses.so.1'>
  <elf-function-symbols>
    <elf-symbol name='dses_cancel' version='DSES_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_cloud_init' version='DSES_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_context_create' version='DSES_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_context_destroy' version='DSES_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_context_error' version='DSES_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_context_fallback' version='DSES_1.1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_context_peak' version='DSES_1.1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_context_reserve' version='DSES_1.1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_context_set_engine' version='DSES_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_context_set_prepare_progress' version='DSES_1.2' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_context_set_threads' version='DSES_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_distances' version='DSES_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_find' version='DSES_1.1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_find_params_init' version='DSES_1.1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_find_result_init' version='DSES_1.1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_find_views' version='DSES_1.2' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_image_init' version='DSES_1.2' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_inspect' version='DSES_1.2' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_inspect_params_init' version='DSES_1.2' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_inspection_init' version='DSES_1.2' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_merge' version='DSES_1.2' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_merge_params_init' version='DSES_1.2' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_merge_result_init' version='DSES_1.2' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_params_init' version='DSES_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_register' version='DSES_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_register_prepared' version='DSES_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_register_scene' version='DSES_1.1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_result_init' version='DSES_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_scene_init_cloud' version='DSES_1.1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_scene_init_depth' version='DSES_1.1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_scene_points' version='DSES_1.2' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_scene_viewpoint' version='DSES_1.2' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_status_string' version='DSES_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_symmetries_init' version='DSES_1.2' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_target_borrow' version='DSES_1.2' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_target_create' version='DSES_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_target_destroy' version='DSES_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_target_load' version='DSES_1.2' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_target_prepare' version='DSES_1.2' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_target_save' version='DSES_1.2' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_target_symmetries' version='DSES_1.2' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_unit_ratio' version='DSES_1.1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_version' version='DSES_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
  </elf-function-symbols>
  <abi-instr address-size='64' path='../../lib/api/arguments.c' language='LANG_C11'>
    <type-decl name='char' size-in-bits='8' id='a84c031d'/>
    <array-type-def dimensions='1' type-id='a84c031d' size-in-bits='2048' id='d1617432'>
      <subrange length='256' type-id='f0981eeb' id='36e5b9fa'/>
    </array-type-def>
    <type-decl name='double' size-in-bits='64' id='a0eb0f08'/>
    <array-type-def dimensions='1' type-id='a0eb0f08' size-in-bits='1024' id='9ed8d905'>
      <subrange length='16' type-id='f0981eeb' id='848d0938'/>
    </array-type-def>
    <array-type-def dimensions='1' type-id='a0eb0f08' size-in-bits='2304' id='73eae44f'>
      <subrange length='36' type-id='f0981eeb' id='ae666bde'/>
    </array-type-def>
    <array-type-def dimensions='1' type-id='a0eb0f08' size-in-bits='192' id='ea00fd49'>
      <subrange length='3' type-id='f0981eeb' id='56f209d2'/>
    </array-type-def>
    <array-type-def dimensions='1' type-id='a0eb0f08' size-in-bits='384' id='a60d5e30'>
      <subrange length='6' type-id='f0981eeb' id='52fa524b'/>
    </array-type-def>
    <type-decl name='float' size-in-bits='32' id='a6c45d85'/>
    <type-decl name='int' size-in-bits='32' id='95e97e5e'/>
    <array-type-def dimensions='1' type-id='3ff5601b' size-in-bits='1024' id='8fc93a97'>
      <subrange length='32' type-id='f0981eeb' id='ae5bde82'/>
    </array-type-def>
    <type-decl name='long int' size-in-bits='64' id='95e97e5f'/>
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
    <class-decl name='dses_find_params' size-in-bits='1152' is-struct='yes' visibility='default' id='68feccc1'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='size' type-id='b59d7dce' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='box' type-id='a60d5e30' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='448'>
        <var-decl name='tolerance' type-id='a0eb0f08' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='512'>
        <var-decl name='timeout_ms' type-id='a0eb0f08' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='576'>
        <var-decl name='progress' type-id='18c41826' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='640'>
        <var-decl name='progress_user' type-id='eaa32e2f' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='704'>
        <var-decl name='count' type-id='3ff5601b' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='736'>
        <var-decl name='effort' type-id='3ff5601b' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='768'>
        <var-decl name='source_unit' type-id='3ff5601b' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='800'>
        <var-decl name='target_unit' type-id='3ff5601b' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='832'>
        <var-decl name='use_color' type-id='3ff5601b' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='864'>
        <var-decl name='reserved' type-id='3ff5601b' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='896'>
        <var-decl name='previous' type-id='a893b61b' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='960'>
        <var-decl name='rotation_range' type-id='a0eb0f08' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1024'>
        <var-decl name='translation_range' type-id='a0eb0f08' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1088'>
        <var-decl name='track_only' type-id='3ff5601b' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1120'>
        <var-decl name='reserved2' type-id='3ff5601b' visibility='default'/>
      </data-member>
    </class-decl>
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
    <class-decl name='dses_result' size-in-bits='9088' is-struct='yes' visibility='default' id='3bc8ea28'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='size' type-id='b59d7dce' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='transform' type-id='9ed8d905' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1088'>
        <var-decl name='loss' type-id='a0eb0f08' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1152'>
        <var-decl name='inlier_fraction' type-id='a0eb0f08' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1216'>
        <var-decl name='rmse' type-id='a0eb0f08' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1280'>
        <var-decl name='inlier_distance' type-id='a0eb0f08' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1344'>
        <var-decl name='coverage' type-id='a0eb0f08' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1408'>
        <var-decl name='center' type-id='ea00fd49' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1600'>
        <var-decl name='covariance' type-id='73eae44f' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='3904'>
        <var-decl name='free_directions' type-id='73eae44f' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='6208'>
        <var-decl name='elapsed_ms' type-id='a0eb0f08' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='6272'>
        <var-decl name='poses' type-id='7408d286' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='6336'>
        <var-decl name='pose_losses' type-id='7408d286' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='6400'>
        <var-decl name='source_skipped' type-id='b59d7dce' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='6464'>
        <var-decl name='target_skipped' type-id='b59d7dce' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='6528'>
        <var-decl name='pose_capacity' type-id='3ff5601b' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='6560'>
        <var-decl name='pose_count' type-id='3ff5601b' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='6592'>
        <var-decl name='verdict' type-id='3ff5601b' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='6624'>
        <var-decl name='free_count' type-id='3ff5601b' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='6656'>
        <var-decl name='on_edge' type-id='3ff5601b' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='6688'>
        <var-decl name='stopped' type-id='3ff5601b' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='6720'>
        <var-decl name='engine' type-id='3ff5601b' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='6752'>
        <var-decl name='reserved' type-id='3ff5601b' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='6784'>
        <var-decl name='explanation' type-id='d1617432' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='8832'>
        <var-decl name='confidence' type-id='a0eb0f08' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='8896'>
        <var-decl name='noise' type-id='a0eb0f08' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='8960'>
        <var-decl name='misfit_fraction' type-id='a0eb0f08' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='9024'>
        <var-decl name='symmetric' type-id='3ff5601b' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='9056'>
        <var-decl name='reserved2' type-id='3ff5601b' visibility='default'/>
      </data-member>
    </class-decl>
    <typedef-decl name='__int32_t' type-id='95e97e5e' id='33f57a65'/>
    <typedef-decl name='__int64_t' type-id='95e97e5f' id='0c9942d2'/>
    <typedef-decl name='__uint16_t' type-id='f0981eec' id='253c2d2a'/>
    <typedef-decl name='__uint32_t' type-id='f0981eed' id='62f1140c'/>
    <typedef-decl name='__uint8_t' type-id='002ac4a6' id='c51d6389'/>
    <typedef-decl name='dses_cloud' type-id='a98381ea' id='86dff0b3'/>
    <typedef-decl name='dses_find_params' type-id='68feccc1' id='2aaed428'/>
    <typedef-decl name='dses_find_result' type-id='fd59ad82' id='de813323'/>
    <typedef-decl name='dses_image' type-id='6287a1ee' id='14b2c8eb'/>
    <typedef-decl name='dses_instance' type-id='07180b76' id='71e818a1'/>
    <typedef-decl name='dses_params' type-id='752f8caf' id='de6492fc'/>
    <typedef-decl name='dses_progress_fn' type-id='4aacc700' id='18c41826'/>
    <typedef-decl name='dses_result' type-id='3bc8ea28' id='d63f75cf'/>
    <typedef-decl name='dses_status' type-id='3ff5601b' id='78914988'/>
    <typedef-decl name='int32_t' type-id='33f57a65' id='3ff5601b'/>
    <typedef-decl name='int64_t' type-id='0c9942d2' id='9da381c4'/>
    <typedef-decl name='size_t' type-id='f0981eeb' id='b59d7dce'/>
    <typedef-decl name='uint16_t' type-id='253c2d2a' id='149c6638'/>
    <typedef-decl name='uint32_t' type-id='62f1140c' id='8f92235e'/>
    <typedef-decl name='uint8_t' type-id='c51d6389' id='b96825af'/>
    <type-decl name='unsigned char' size-in-bits='8' id='002ac4a6'/>
    <type-decl name='unsigned int' size-in-bits='32' id='f0981eed'/>
    <type-decl name='unsigned long int' size-in-bits='64' id='f0981eeb'/>
    <type-decl name='unsigned short int' size-in-bits='16' id='f0981eec'/>
    <qualified-type-def type-id='a0eb0f08' const='yes' id='c80c3491'/>
    <pointer-type-def type-id='c80c3491' size-in-bits='64' id='a6370261'/>
    <qualified-type-def type-id='fd59ad82' const='yes' id='dd426e73'/>
    <pointer-type-def type-id='dd426e73' size-in-bits='64' id='a893b61b'/>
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
    <pointer-type-def type-id='a0eb0f08' size-in-bits='64' id='7408d286'/>
    <pointer-type-def type-id='86dff0b3' size-in-bits='64' id='318aeda8'/>
    <pointer-type-def type-id='2aaed428' size-in-bits='64' id='80669239'/>
    <pointer-type-def type-id='de813323' size-in-bits='64' id='c4442780'/>
    <pointer-type-def type-id='71e818a1' size-in-bits='64' id='f0c02efc'/>
    <pointer-type-def type-id='de6492fc' size-in-bits='64' id='21cbb707'/>
    <pointer-type-def type-id='d63f75cf' size-in-bits='64' id='6268b4ce'/>
    <pointer-type-def type-id='662663be' size-in-bits='64' id='4aacc700'/>
    <pointer-type-def type-id='149c6638' size-in-bits='64' id='8a121f49'/>
    <pointer-type-def type-id='48b5725f' size-in-bits='64' id='eaa32e2f'/>
    <type-decl name='void' id='48b5725f'/>
    <function-decl name='dses_cloud_init' mangled-name='dses_cloud_init' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dses_cloud_init@@DSES_1.0'>
      <parameter type-id='318aeda8' name='cloud'/>
      <parameter type-id='b59d7dce' name='size'/>
      <parameter type-id='eaa32e2f' name='points'/>
      <parameter type-id='b59d7dce' name='count'/>
      <parameter type-id='3ff5601b' name='scalar'/>
      <return type-id='78914988'/>
    </function-decl>
    <function-decl name='dses_params_init' mangled-name='dses_params_init' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dses_params_init@@DSES_1.0'>
      <parameter type-id='21cbb707' name='params'/>
      <parameter type-id='b59d7dce' name='size'/>
      <return type-id='78914988'/>
    </function-decl>
    <function-decl name='dses_result_init' mangled-name='dses_result_init' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dses_result_init@@DSES_1.0'>
      <parameter type-id='6268b4ce' name='result'/>
      <parameter type-id='b59d7dce' name='size'/>
      <return type-id='78914988'/>
    </function-decl>
    <function-decl name='dses_find_params_init' mangled-name='dses_find_params_init' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dses_find_params_init@@DSES_1.1'>
      <parameter type-id='80669239' name='params'/>
      <parameter type-id='b59d7dce' name='size'/>
      <return type-id='78914988'/>
    </function-decl>
    <function-decl name='dses_find_result_init' mangled-name='dses_find_result_init' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dses_find_result_init@@DSES_1.1'>
      <parameter type-id='c4442780' name='result'/>
      <parameter type-id='b59d7dce' name='size'/>
      <parameter type-id='f0c02efc' name='instances'/>
      <parameter type-id='b59d7dce' name='instance_size'/>
      <parameter type-id='b59d7dce' name='capacity'/>
      <return type-id='78914988'/>
    </function-decl>
    <function-type size-in-bits='64' id='662663be'>
      <parameter type-id='eaa32e2f'/>
      <parameter type-id='a0eb0f08'/>
      <return type-id='3ff5601b'/>
    </function-type>
  </abi-instr>
  <abi-instr address-size='64' path='../../lib/api/context.c' language='LANG_C11'>
    <typedef-decl name='dses_context' type-id='9953fef0' id='efb71e71'/>
    <qualified-type-def type-id='a84c031d' const='yes' id='9b45d938'/>
    <pointer-type-def type-id='9b45d938' size-in-bits='64' id='80f4b756'/>
    <qualified-type-def type-id='efb71e71' const='yes' id='57801d01'/>
    <pointer-type-def type-id='57801d01' size-in-bits='64' id='e9adeab1'/>
    <pointer-type-def type-id='efb71e71' size-in-bits='64' id='69dc6866'/>
    <pointer-type-def type-id='69dc6866' size-in-bits='64' id='f1f82fa4'/>
    <function-decl name='dses_version' mangled-name='dses_version' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dses_version@@DSES_1.0'>
      <return type-id='80f4b756'/>
    </function-decl>
    <function-decl name='dses_status_string' mangled-name='dses_status_string' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dses_status_string@@DSES_1.0'>
      <parameter type-id='78914988' name='status'/>
      <return type-id='80f4b756'/>
    </function-decl>
    <function-decl name='dses_context_create' mangled-name='dses_context_create' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dses_context_create@@DSES_1.0'>
      <parameter type-id='f1f82fa4' name='context'/>
      <return type-id='78914988'/>
    </function-decl>
    <function-decl name='dses_context_destroy' mangled-name='dses_context_destroy' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dses_context_destroy@@DSES_1.0'>
      <parameter type-id='69dc6866' name='context'/>
      <return type-id='48b5725f'/>
    </function-decl>
    <function-decl name='dses_context_set_engine' mangled-name='dses_context_set_engine' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dses_context_set_engine@@DSES_1.0'>
      <parameter type-id='69dc6866' name='context'/>
      <parameter type-id='3ff5601b' name='engine'/>
      <parameter type-id='3ff5601b' name='device'/>
      <return type-id='78914988'/>
    </function-decl>
    <function-decl name='dses_context_set_threads' mangled-name='dses_context_set_threads' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dses_context_set_threads@@DSES_1.0'>
      <parameter type-id='69dc6866' name='context'/>
      <parameter type-id='3ff5601b' name='threads'/>
      <return type-id='78914988'/>
    </function-decl>
    <function-decl name='dses_context_set_prepare_progress' mangled-name='dses_context_set_prepare_progress' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dses_context_set_prepare_progress@@DSES_1.2'>
      <parameter type-id='69dc6866' name='context'/>
      <parameter type-id='18c41826' name='progress'/>
      <parameter type-id='eaa32e2f' name='user'/>
      <return type-id='78914988'/>
    </function-decl>
    <function-decl name='dses_context_reserve' mangled-name='dses_context_reserve' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dses_context_reserve@@DSES_1.1'>
      <parameter type-id='69dc6866' name='context'/>
      <parameter type-id='b59d7dce' name='bytes'/>
      <return type-id='78914988'/>
    </function-decl>
    <function-decl name='dses_context_peak' mangled-name='dses_context_peak' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dses_context_peak@@DSES_1.1'>
      <parameter type-id='e9adeab1' name='context'/>
      <return type-id='b59d7dce'/>
    </function-decl>
    <function-decl name='dses_context_error' mangled-name='dses_context_error' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dses_context_error@@DSES_1.0'>
      <parameter type-id='e9adeab1' name='context'/>
      <return type-id='80f4b756'/>
    </function-decl>
    <function-decl name='dses_context_fallback' mangled-name='dses_context_fallback' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dses_context_fallback@@DSES_1.1'>
      <parameter type-id='e9adeab1' name='context'/>
      <return type-id='80f4b756'/>
    </function-decl>
    <function-decl name='dses_cancel' mangled-name='dses_cancel' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dses_cancel@@DSES_1.0'>
      <parameter type-id='69dc6866' name='context'/>
      <return type-id='48b5725f'/>
    </function-decl>
    <class-decl name='dses_context' is-struct='yes' visibility='default' is-declaration-only='yes' id='9953fef0'/>
  </abi-instr>
  <abi-instr address-size='64' path='../../lib/api/find.c' language='LANG_C11'>
    <array-type-def dimensions='1' type-id='a0eb0f08' size-in-bits='128' id='a60463d4'>
      <subrange length='2' type-id='f0981eeb' id='52efc4ef'/>
    </array-type-def>
    <array-type-def dimensions='1' type-id='a0eb0f08' size-in-bits='256' id='ea094c0e'>
      <subrange length='4' type-id='f0981eeb' id='16fe7105'/>
    </array-type-def>
    <array-type-def dimensions='1' type-id='a0eb0f08' size-in-bits='512' id='a9ead23a'>
      <subrange length='8' type-id='f0981eeb' id='56e0c0b1'/>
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
    <typedef-decl name='dses_scene' type-id='da38d7f7' id='ea2e75c6'/>
    <typedef-decl name='dses_target' type-id='ab211ddc' id='bb819b57'/>
    <qualified-type-def type-id='86dff0b3' const='yes' id='3bf6d183'/>
    <pointer-type-def type-id='3bf6d183' size-in-bits='64' id='0e8c0d0b'/>
    <qualified-type-def type-id='2aaed428' const='yes' id='ddb7c3d8'/>
    <pointer-type-def type-id='ddb7c3d8' size-in-bits='64' id='fa4975f6'/>
    <qualified-type-def type-id='ea2e75c6' const='yes' id='5da53316'/>
    <pointer-type-def type-id='5da53316' size-in-bits='64' id='a70fa774'/>
    <qualified-type-def type-id='a70fa774' const='yes' id='6508263f'/>
    <pointer-type-def type-id='6508263f' size-in-bits='64' id='20d3f30f'/>
    <qualified-type-def type-id='bb819b57' const='yes' id='09830b87'/>
    <pointer-type-def type-id='09830b87' size-in-bits='64' id='a64b6157'/>
    <qualified-type-def type-id='a64b6157' const='yes' id='444f7304'/>
    <pointer-type-def type-id='444f7304' size-in-bits='64' id='b712516a'/>
    <function-decl name='dses_find_views' mangled-name='dses_find_views' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dses_find_views@@DSES_1.2'>
      <parameter type-id='69dc6866' name='context'/>
      <parameter type-id='20d3f30f' name='views'/>
      <parameter type-id='b59d7dce' name='view_count'/>
      <parameter type-id='b712516a' name='models'/>
      <parameter type-id='b59d7dce' name='model_count'/>
      <parameter type-id='fa4975f6' name='params'/>
      <parameter type-id='c4442780' name='result'/>
      <return type-id='78914988'/>
    </function-decl>
    <function-decl name='dses_find' mangled-name='dses_find' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dses_find@@DSES_1.1'>
      <parameter type-id='69dc6866' name='context'/>
      <parameter type-id='a70fa774' name='scene'/>
      <parameter type-id='b712516a' name='models'/>
      <parameter type-id='b59d7dce' name='model_count'/>
      <parameter type-id='fa4975f6' name='params'/>
      <parameter type-id='c4442780' name='result'/>
      <return type-id='78914988'/>
    </function-decl>
    <class-decl name='dses_target' is-struct='yes' visibility='default' is-declaration-only='yes' id='ab211ddc'/>
  </abi-instr>
  <abi-instr address-size='64' path='../../lib/api/inspect.c' language='LANG_C11'>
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
    <typedef-decl name='dses_defect' type-id='13aae530' id='e070db4f'/>
    <typedef-decl name='dses_inspect_params' type-id='9077ad5a' id='eee67eed'/>
    <typedef-decl name='dses_inspection' type-id='7bcbc94f' id='b74baad4'/>
    <qualified-type-def type-id='eee67eed' const='yes' id='8e9c049d'/>
    <pointer-type-def type-id='8e9c049d' size-in-bits='64' id='369b6c15'/>
    <pointer-type-def type-id='e070db4f' size-in-bits='64' id='45cbb366'/>
    <pointer-type-def type-id='eee67eed' size-in-bits='64' id='d1e11c08'/>
    <pointer-type-def type-id='b74baad4' size-in-bits='64' id='772152c7'/>
    <function-decl name='dses_inspect_params_init' mangled-name='dses_inspect_params_init' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dses_inspect_params_init@@DSES_1.2'>
      <parameter type-id='d1e11c08' name='params'/>
      <parameter type-id='b59d7dce' name='size'/>
      <parameter type-id='a0eb0f08' name='tolerance'/>
      <return type-id='78914988'/>
    </function-decl>
    <function-decl name='dses_inspection_init' mangled-name='dses_inspection_init' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dses_inspection_init@@DSES_1.2'>
      <parameter type-id='772152c7' name='result'/>
      <parameter type-id='b59d7dce' name='size'/>
      <parameter type-id='45cbb366' name='defects'/>
      <parameter type-id='b59d7dce' name='defect_size'/>
      <parameter type-id='b59d7dce' name='capacity'/>
      <return type-id='78914988'/>
    </function-decl>
    <function-decl name='dses_inspect' mangled-name='dses_inspect' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dses_inspect@@DSES_1.2'>
      <parameter type-id='69dc6866' name='context'/>
      <parameter type-id='0e8c0d0b' name='scan'/>
      <parameter type-id='a64b6157' name='model'/>
      <parameter type-id='369b6c15' name='params'/>
      <parameter type-id='772152c7' name='result'/>
      <return type-id='78914988'/>
    </function-decl>
  </abi-instr>
  <abi-instr address-size='64' path='../../lib/api/merge.c' language='LANG_C11'>
    <class-decl name='dses_merge_params' size-in-bits='384' is-struct='yes' visibility='default' id='92e33472'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='size' type-id='b59d7dce' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='viewpoints' type-id='6afad97c' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='timeout_ms' type-id='a0eb0f08' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='192'>
        <var-decl name='progress' type-id='18c41826' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='256'>
        <var-decl name='progress_user' type-id='eaa32e2f' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='320'>
        <var-decl name='effort' type-id='3ff5601b' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='352'>
        <var-decl name='reserved' type-id='3ff5601b' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='dses_merge_result' size-in-bits='2496' is-struct='yes' visibility='default' id='445d512d'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='size' type-id='b59d7dce' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='scans' type-id='d6a4199b' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='merged_scan_size' type-id='b59d7dce' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='192'>
        <var-decl name='group_count' type-id='b59d7dce' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='256'>
        <var-decl name='pairs_tried' type-id='b59d7dce' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='320'>
        <var-decl name='elapsed_ms' type-id='a0eb0f08' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='384'>
        <var-decl name='stopped' type-id='3ff5601b' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='416'>
        <var-decl name='reserved' type-id='3ff5601b' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='448'>
        <var-decl name='explanation' type-id='d1617432' visibility='default'/>
      </data-member>
    </class-decl>
    <class-decl name='dses_merged_scan' size-in-bits='1152' is-struct='yes' visibility='default' id='9c922dfb'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='scan_to_world' type-id='9ed8d905' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1024'>
        <var-decl name='confidence' type-id='a0eb0f08' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1088'>
        <var-decl name='group' type-id='3ff5601b' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1120'>
        <var-decl name='reserved' type-id='3ff5601b' visibility='default'/>
      </data-member>
    </class-decl>
    <typedef-decl name='dses_merge_params' type-id='92e33472' id='2a1a2561'/>
    <typedef-decl name='dses_merge_result' type-id='445d512d' id='be750622'/>
    <typedef-decl name='dses_merged_scan' type-id='9c922dfb' id='daa46bfa'/>
    <qualified-type-def type-id='a6370261' const='yes' id='9b369e3e'/>
    <pointer-type-def type-id='9b369e3e' size-in-bits='64' id='6afad97c'/>
    <qualified-type-def type-id='0e8c0d0b' const='yes' id='4203b140'/>
    <pointer-type-def type-id='4203b140' size-in-bits='64' id='55d049de'/>
    <qualified-type-def type-id='2a1a2561' const='yes' id='4dfd1391'/>
    <pointer-type-def type-id='4dfd1391' size-in-bits='64' id='80660f61'/>
    <pointer-type-def type-id='2a1a2561' size-in-bits='64' id='824e0ab0'/>
    <pointer-type-def type-id='be750622' size-in-bits='64' id='6330b74d'/>
    <pointer-type-def type-id='daa46bfa' size-in-bits='64' id='d6a4199b'/>
    <function-decl name='dses_merge_params_init' mangled-name='dses_merge_params_init' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dses_merge_params_init@@DSES_1.2'>
      <parameter type-id='824e0ab0' name='params'/>
      <parameter type-id='b59d7dce' name='size'/>
      <return type-id='78914988'/>
    </function-decl>
    <function-decl name='dses_merge_result_init' mangled-name='dses_merge_result_init' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dses_merge_result_init@@DSES_1.2'>
      <parameter type-id='6330b74d' name='result'/>
      <parameter type-id='b59d7dce' name='size'/>
      <parameter type-id='d6a4199b' name='scans'/>
      <parameter type-id='b59d7dce' name='merged_scan_size'/>
      <return type-id='78914988'/>
    </function-decl>
    <function-decl name='dses_merge' mangled-name='dses_merge' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dses_merge@@DSES_1.2'>
      <parameter type-id='69dc6866' name='context'/>
      <parameter type-id='55d049de' name='scans'/>
      <parameter type-id='b59d7dce' name='count'/>
      <parameter type-id='80660f61' name='params'/>
      <parameter type-id='6330b74d' name='result'/>
      <return type-id='78914988'/>
    </function-decl>
  </abi-instr>
  <abi-instr address-size='64' path='../../lib/api/register.c' language='LANG_C11'>
    <qualified-type-def type-id='de6492fc' const='yes' id='d45a136c'/>
    <pointer-type-def type-id='d45a136c' size-in-bits='64' id='8fcc5732'/>
    <function-decl name='dses_unit_ratio' mangled-name='dses_unit_ratio' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dses_unit_ratio@@DSES_1.1'>
      <parameter type-id='3ff5601b' name='from'/>
      <parameter type-id='3ff5601b' name='to'/>
      <return type-id='a0eb0f08'/>
    </function-decl>
    <function-decl name='dses_register' mangled-name='dses_register' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dses_register@@DSES_1.0'>
      <parameter type-id='69dc6866' name='context'/>
      <parameter type-id='0e8c0d0b' name='source'/>
      <parameter type-id='0e8c0d0b' name='target'/>
      <parameter type-id='8fcc5732' name='params'/>
      <parameter type-id='6268b4ce' name='result'/>
      <return type-id='78914988'/>
    </function-decl>
    <function-decl name='dses_register_prepared' mangled-name='dses_register_prepared' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dses_register_prepared@@DSES_1.0'>
      <parameter type-id='69dc6866' name='context'/>
      <parameter type-id='0e8c0d0b' name='source'/>
      <parameter type-id='a64b6157' name='target'/>
      <parameter type-id='8fcc5732' name='params'/>
      <parameter type-id='6268b4ce' name='result'/>
      <return type-id='78914988'/>
    </function-decl>
    <function-decl name='dses_register_scene' mangled-name='dses_register_scene' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dses_register_scene@@DSES_1.1'>
      <parameter type-id='69dc6866' name='context'/>
      <parameter type-id='a70fa774' name='source'/>
      <parameter type-id='a64b6157' name='target'/>
      <parameter type-id='8fcc5732' name='params'/>
      <parameter type-id='6268b4ce' name='result'/>
      <return type-id='78914988'/>
    </function-decl>
  </abi-instr>
  <abi-instr address-size='64' path='../../lib/api/saved.c' language='LANG_C11'>
    <pointer-type-def type-id='bb819b57' size-in-bits='64' id='5a273c3a'/>
    <pointer-type-def type-id='5a273c3a' size-in-bits='64' id='fbc38d30'/>
    <pointer-type-def type-id='3ff5601b' size-in-bits='64' id='4aafb922'/>
    <pointer-type-def type-id='b59d7dce' size-in-bits='64' id='78c01427'/>
    <function-decl name='dses_target_save' mangled-name='dses_target_save' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dses_target_save@@DSES_1.2'>
      <parameter type-id='69dc6866' name='context'/>
      <parameter type-id='a64b6157' name='target'/>
      <parameter type-id='3ff5601b' name='unit'/>
      <parameter type-id='eaa32e2f' name='bytes'/>
      <parameter type-id='b59d7dce' name='capacity'/>
      <parameter type-id='78c01427' name='size'/>
      <return type-id='78914988'/>
    </function-decl>
    <function-decl name='dses_target_prepare' mangled-name='dses_target_prepare' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dses_target_prepare@@DSES_1.2'>
      <parameter type-id='69dc6866' name='context'/>
      <parameter type-id='a64b6157' name='target'/>
      <return type-id='78914988'/>
    </function-decl>
    <function-decl name='dses_target_load' mangled-name='dses_target_load' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dses_target_load@@DSES_1.2'>
      <parameter type-id='69dc6866' name='context'/>
      <parameter type-id='eaa32e2f' name='bytes'/>
      <parameter type-id='b59d7dce' name='size'/>
      <parameter type-id='fbc38d30' name='target'/>
      <parameter type-id='4aafb922' name='unit'/>
      <return type-id='78914988'/>
    </function-decl>
    <function-decl name='dses_target_borrow' mangled-name='dses_target_borrow' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dses_target_borrow@@DSES_1.2'>
      <parameter type-id='69dc6866' name='context'/>
      <parameter type-id='eaa32e2f' name='bytes'/>
      <parameter type-id='b59d7dce' name='size'/>
      <parameter type-id='fbc38d30' name='target'/>
      <parameter type-id='4aafb922' name='unit'/>
      <return type-id='78914988'/>
    </function-decl>
  </abi-instr>
  <abi-instr address-size='64' path='../../lib/api/scene.c' language='LANG_C11'>
    <pointer-type-def type-id='14b2c8eb' size-in-bits='64' id='29411994'/>
    <pointer-type-def type-id='ea2e75c6' size-in-bits='64' id='9f4c56bf'/>
    <function-decl name='dses_scene_init_depth' mangled-name='dses_scene_init_depth' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dses_scene_init_depth@@DSES_1.1'>
      <parameter type-id='9f4c56bf' name='scene'/>
      <parameter type-id='b59d7dce' name='size'/>
      <parameter type-id='eaa32e2f' name='depth'/>
      <parameter type-id='b59d7dce' name='width'/>
      <parameter type-id='b59d7dce' name='height'/>
      <parameter type-id='3ff5601b' name='scalar'/>
      <parameter type-id='a6370261' name='camera'/>
      <return type-id='78914988'/>
    </function-decl>
    <function-decl name='dses_scene_init_cloud' mangled-name='dses_scene_init_cloud' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dses_scene_init_cloud@@DSES_1.1'>
      <parameter type-id='9f4c56bf' name='scene'/>
      <parameter type-id='b59d7dce' name='size'/>
      <parameter type-id='0e8c0d0b' name='cloud'/>
      <return type-id='78914988'/>
    </function-decl>
    <function-decl name='dses_image_init' mangled-name='dses_image_init' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dses_image_init@@DSES_1.2'>
      <parameter type-id='29411994' name='image'/>
      <parameter type-id='b59d7dce' name='size'/>
      <parameter type-id='9f7200cf' name='pixels'/>
      <parameter type-id='b59d7dce' name='width'/>
      <parameter type-id='b59d7dce' name='height'/>
      <parameter type-id='3ff5601b' name='format'/>
      <return type-id='78914988'/>
    </function-decl>
    <function-decl name='dses_scene_points' mangled-name='dses_scene_points' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dses_scene_points@@DSES_1.2'>
      <parameter type-id='69dc6866' name='context'/>
      <parameter type-id='a70fa774' name='scene'/>
      <parameter type-id='7408d286' name='points'/>
      <return type-id='78914988'/>
    </function-decl>
    <function-decl name='dses_scene_viewpoint' mangled-name='dses_scene_viewpoint' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dses_scene_viewpoint@@DSES_1.2'>
      <parameter type-id='69dc6866' name='context'/>
      <parameter type-id='a70fa774' name='scene'/>
      <parameter type-id='7408d286' name='viewpoint'/>
      <return type-id='78914988'/>
    </function-decl>
  </abi-instr>
  <abi-instr address-size='64' path='../../lib/api/symmetries.c' language='LANG_C11'>
    <array-type-def dimensions='2' type-id='a0eb0f08' size-in-bits='261120' id='6bbaa2df'>
      <subrange length='255' type-id='f0981eeb' id='36e7f891'/>
      <subrange length='16' type-id='f0981eeb' id='848d0938'/>
    </array-type-def>
    <array-type-def dimensions='2' type-id='a0eb0f08' size-in-bits='576' id='d68e5406'>
      <subrange length='3' type-id='f0981eeb' id='56f209d2'/>
      <subrange length='3' type-id='f0981eeb' id='56f209d2'/>
    </array-type-def>
    <class-decl name='dses_symmetries' size-in-bits='262464' is-struct='yes' visibility='default' id='67a7e9ef'>
      <data-member access='public' layout-offset-in-bits='0'>
        <var-decl name='size' type-id='b59d7dce' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='64'>
        <var-decl name='discrete_count' type-id='b59d7dce' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='128'>
        <var-decl name='continuous_count' type-id='b59d7dce' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='192'>
        <var-decl name='axes' type-id='d68e5406' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='768'>
        <var-decl name='offsets' type-id='d68e5406' visibility='default'/>
      </data-member>
      <data-member access='public' layout-offset-in-bits='1344'>
        <var-decl name='discrete' type-id='6bbaa2df' visibility='default'/>
      </data-member>
    </class-decl>
    <typedef-decl name='dses_symmetries' type-id='67a7e9ef' id='866c0384'/>
    <pointer-type-def type-id='866c0384' size-in-bits='64' id='8154f257'/>
    <function-decl name='dses_symmetries_init' mangled-name='dses_symmetries_init' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dses_symmetries_init@@DSES_1.2'>
      <parameter type-id='8154f257' name='symmetries'/>
      <parameter type-id='b59d7dce' name='size'/>
      <return type-id='78914988'/>
    </function-decl>
    <function-decl name='dses_target_symmetries' mangled-name='dses_target_symmetries' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dses_target_symmetries@@DSES_1.2'>
      <parameter type-id='69dc6866' name='context'/>
      <parameter type-id='a64b6157' name='target'/>
      <parameter type-id='a0eb0f08' name='tolerance'/>
      <parameter type-id='8154f257' name='symmetries'/>
      <return type-id='78914988'/>
    </function-decl>
  </abi-instr>
  <abi-instr address-size='64' path='../../lib/api/target.c' language='LANG_C11'>
    <function-decl name='dses_target_create' mangled-name='dses_target_create' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dses_target_create@@DSES_1.0'>
      <parameter type-id='69dc6866' name='context'/>
      <parameter type-id='0e8c0d0b' name='cloud'/>
      <parameter type-id='fbc38d30' name='target'/>
      <return type-id='78914988'/>
    </function-decl>
    <function-decl name='dses_target_destroy' mangled-name='dses_target_destroy' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dses_target_destroy@@DSES_1.0'>
      <parameter type-id='5a273c3a' name='target'/>
      <return type-id='48b5725f'/>
    </function-decl>
    <function-decl name='dses_distances' mangled-name='dses_distances' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dses_distances@@DSES_1.0'>
      <parameter type-id='69dc6866' name='context'/>
      <parameter type-id='0e8c0d0b' name='source'/>
      <parameter type-id='a64b6157' name='target'/>
      <parameter type-id='a6370261' name='transform'/>
      <parameter type-id='7408d286' name='distances'/>
      <return type-id='78914988'/>
    </function-decl>
  </abi-instr>
</abi-corpus>
