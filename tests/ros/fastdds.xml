<?xml version="1.0" encoding="UTF-8"?>
<!-- Fast DDS's default shared memory is 512 KB, and one 640 x 480 depth image is 614 KB. A busy
     machine then loses most images in transit. The 8 MB below hold 13 images. -->
<profiles xmlns="http://www.eprosima.com">
  <transport_descriptors>
    <transport_descriptor>
      <transport_id>images</transport_id>
      <type>SHM</type>
      <segment_size>8388608</segment_size>
    </transport_descriptor>
  </transport_descriptors>
  <participant profile_name="images" is_default_profile="true">
    <rtps>
      <userTransports>
        <transport_id>images</transport_id>
      </userTransports>
      <useBuiltinTransports>false</useBuiltinTransports>
    </rtps>
  </participant>
</profiles>
