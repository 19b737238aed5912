<launch>
  <arg name="model" description="A mesh, a CAD file or a saved model"/>
  <arg name="model_unit" default="" description="mm, m and so on, unless its file declares one"/>
  <arg name="depth" default="/camera/aligned_depth_to_color/image_raw"/>
  <arg name="camera_info" default="/camera/aligned_depth_to_color/camera_info"/>
  <arg name="color" default="/camera/color/image_raw"/>
  <arg name="use_color" default="false"/>
  <arg name="prior_frame" default="" description="The TF frame whose pose is to be corrected"/>

  <node pkg="dses_ros" exec="node" name="dses" output="screen">
    <param name="models" value="$(var model)" value-sep=","/>
    <param name="model_unit" value="$(var model_unit)" type="str"/>
    <param name="use_color" value="$(var use_color)"/>
    <param name="prior_frame" value="$(var prior_frame)" type="str"/>
    <remap from="depth" to="$(var depth)"/>
    <remap from="camera_info" to="$(var camera_info)"/>
    <remap from="color" to="$(var color)"/>
  </node>
</launch>
