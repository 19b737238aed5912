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
    <elf-symbol name='dses_context_set_threads' version='DSES_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_distances' version='DSES_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_find' version='DSES_1.1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_find_params_init' version='DSES_1.1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_find_result_init' version='DSES_1.1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_params_init' version='DSES_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_register' version='DSES_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_register_prepared' version='DSES_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_register_scene' version='DSES_1.1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_result_init' version='DSES_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_scene_init_cloud' version='DSES_1.1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_scene_init_depth' version='DSES_1.1' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_status_string' version='DSES_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_target_create' version='DSES_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_target_destroy' version='DSES_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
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
    <class-decl name='dses_find_params' size-in-bits='832' is-struct='yes' visibility='default' id='68feccc1'>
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
    </class-decl>
    <class-decl name='dses_find_result' size-in-bits='512' is-struct='yes' visibility='default' id='fd59ad82'>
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
    </class-decl>
    <class-decl name='dses_instance' size-in-bits='1216' is-struct='yes' visibility='default' id='07180b76'>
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
    <typedef-decl name='__uint32_t' type-id='f0981eec' id='62f1140c'/>
    <typedef-decl name='__uint8_t' type-id='002ac4a6' id='c51d6389'/>
    <typedef-decl name='dses_cloud' type-id='a98381ea' id='86dff0b3'/>
    <typedef-decl name='dses_find_params' type-id='68feccc1' id='2aaed428'/>
    <typedef-decl name='dses_find_result' type-id='fd59ad82' id='de813323'/>
    <typedef-decl name='dses_instance' type-id='07180b76' id='71e818a1'/>
    <typedef-decl name='dses_params' type-id='752f8caf' id='de6492fc'/>
    <typedef-decl name='dses_progress_fn' type-id='4aacc700' id='18c41826'/>
    <typedef-decl name='dses_result' type-id='3bc8ea28' id='d63f75cf'/>
    <typedef-decl name='dses_status' type-id='3ff5601b' id='78914988'/>
    <typedef-decl name='int32_t' type-id='33f57a65' id='3ff5601b'/>
    <typedef-decl name='size_t' type-id='f0981eeb' id='b59d7dce'/>
    <typedef-decl name='uint32_t' type-id='62f1140c' id='8f92235e'/>
    <typedef-decl name='uint8_t' type-id='c51d6389' id='b96825af'/>
    <type-decl name='unsigned char' size-in-bits='8' id='002ac4a6'/>
    <type-decl name='unsigned int' size-in-bits='32' id='f0981eec'/>
    <type-decl name='unsigned long int' size-in-bits='64' id='f0981eeb'/>
    <qualified-type-def type-id='a0eb0f08' const='yes' id='c80c3491'/>
    <pointer-type-def type-id='c80c3491' size-in-bits='64' id='a6370261'/>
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
    <array-type-def dimensions='1' type-id='a0eb0f08' size-in-bits='256' id='ea094c0e'>
      <subrange length='4' type-id='f0981eeb' id='16fe7105'/>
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
    <typedef-decl name='dses_scene' type-id='da38d7f7' id='ea2e75c6'/>
    <typedef-decl name='dses_target' type-id='ab211ddc' id='bb819b57'/>
    <qualified-type-def type-id='86dff0b3' const='yes' id='3bf6d183'/>
    <pointer-type-def type-id='3bf6d183' size-in-bits='64' id='0e8c0d0b'/>
    <qualified-type-def type-id='2aaed428' const='yes' id='ddb7c3d8'/>
    <pointer-type-def type-id='ddb7c3d8' size-in-bits='64' id='fa4975f6'/>
    <qualified-type-def type-id='ea2e75c6' const='yes' id='5da53316'/>
    <pointer-type-def type-id='5da53316' size-in-bits='64' id='a70fa774'/>
    <qualified-type-def type-id='bb819b57' const='yes' id='09830b87'/>
    <pointer-type-def type-id='09830b87' size-in-bits='64' id='a64b6157'/>
    <qualified-type-def type-id='a64b6157' const='yes' id='444f7304'/>
    <pointer-type-def type-id='444f7304' size-in-bits='64' id='b712516a'/>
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
  <abi-instr address-size='64' path='../../lib/api/scene.c' language='LANG_C11'>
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
  </abi-instr>
  <abi-instr address-size='64' path='../../lib/api/target.c' language='LANG_C11'>
    <pointer-type-def type-id='bb819b57' size-in-bits='64' id='5a273c3a'/>
    <pointer-type-def type-id='5a273c3a' size-in-bits='64' id='fbc38d30'/>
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
