<abi-corpus version='2.1' architecture='elf-amd-x86_64' soname='libdses.so.1'>
  <elf-function-symbols>
    <elf-symbol name='dses_cancel' version='DSES_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_cloud_init' version='DSES_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_context_create' version='DSES_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_context_destroy' version='DSES_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_context_error' version='DSES_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_context_set_engine' version='DSES_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_context_set_threads' version='DSES_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_distances' version='DSES_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_params_init' version='DSES_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_register' version='DSES_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_register_prepared' version='DSES_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_result_init' version='DSES_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_status_string' version='DSES_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_target_create' version='DSES_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
    <elf-symbol name='dses_target_destroy' version='DSES_1.0' is-default-version='yes' type='func-type' binding='global-binding' visibility='default-visibility' is-defined='yes'/>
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
    <class-decl name='dses_params' size-in-bits='2368' is-struct='yes' visibility='default' id='752f8caf'>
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
    </class-decl>
    <class-decl name='dses_result' size-in-bits='8832' is-struct='yes' visibility='default' id='3bc8ea28'>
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
    </class-decl>
    <typedef-decl name='__int32_t' type-id='95e97e5e' id='33f57a65'/>
    <typedef-decl name='__uint32_t' type-id='f0981eec' id='62f1140c'/>
    <typedef-decl name='__uint8_t' type-id='002ac4a6' id='c51d6389'/>
    <typedef-decl name='dses_cloud' type-id='a98381ea' id='86dff0b3'/>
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
    <qualified-type-def type-id='8f92235e' const='yes' id='b9930aae'/>
    <pointer-type-def type-id='b9930aae' size-in-bits='64' id='a6798dcc'/>
    <qualified-type-def type-id='b96825af' const='yes' id='2b61797f'/>
    <pointer-type-def type-id='2b61797f' size-in-bits='64' id='9f7200cf'/>
    <pointer-type-def type-id='a0eb0f08' size-in-bits='64' id='7408d286'/>
    <pointer-type-def type-id='86dff0b3' size-in-bits='64' id='318aeda8'/>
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
    <function-decl name='dses_context_error' mangled-name='dses_context_error' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dses_context_error@@DSES_1.0'>
      <parameter type-id='e9adeab1' name='context'/>
      <return type-id='80f4b756'/>
    </function-decl>
    <function-decl name='dses_cancel' mangled-name='dses_cancel' visibility='default' binding='global' size-in-bits='64' elf-symbol-id='dses_cancel@@DSES_1.0'>
      <parameter type-id='69dc6866' name='context'/>
      <return type-id='48b5725f'/>
    </function-decl>
    <class-decl name='dses_context' is-struct='yes' visibility='default' is-declaration-only='yes' id='9953fef0'/>
  </abi-instr>
  <abi-instr address-size='64' path='../../lib/api/register.c' language='LANG_C11'>
    <typedef-decl name='dses_target' type-id='ab211ddc' id='bb819b57'/>
    <qualified-type-def type-id='86dff0b3' const='yes' id='3bf6d183'/>
    <pointer-type-def type-id='3bf6d183' size-in-bits='64' id='0e8c0d0b'/>
    <qualified-type-def type-id='de6492fc' const='yes' id='d45a136c'/>
    <pointer-type-def type-id='d45a136c' size-in-bits='64' id='8fcc5732'/>
    <qualified-type-def type-id='bb819b57' const='yes' id='09830b87'/>
    <pointer-type-def type-id='09830b87' size-in-bits='64' id='a64b6157'/>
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
    <class-decl name='dses_target' is-struct='yes' visibility='default' is-declaration-only='yes' id='ab211ddc'/>
  </abi-instr>
  <abi-instr address-size='64' path='../../lib/api/target.c' language='LANG_C11'>
    <qualified-type-def type-id='a0eb0f08' const='yes' id='c80c3491'/>
    <pointer-type-def type-id='c80c3491' size-in-bits='64' id='a6370261'/>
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
