<?xml version="1.0"?>
<package format="3">
  <name>dses_ros</name>
  <version>1.2.0</version>
  <description>Tracks parts in depth images, or corrects a pose that TF predicts. Install the dses Python package first.</description>
  <maintainer email="dses@example.invalid">The dses project</maintainer>
  <license>As for dses</license>

  <exec_depend>geometry_msgs</exec_depend>
  <exec_depend>launch_xml</exec_depend>
  <exec_depend>python3-numpy</exec_depend>
  <exec_depend>rclpy</exec_depend>
  <exec_depend>sensor_msgs</exec_depend>
  <exec_depend>std_msgs</exec_depend>
  <exec_depend>tf2_ros_py</exec_depend>

  <export>
    <build_type>ament_python</build_type>
  </export>
</package>
