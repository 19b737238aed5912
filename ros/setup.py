from setuptools import setup

setup(
    name="dses_ros",
    version="1.2.0",
    packages=["dses_ros"],
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/dses_ros"]),
        ("share/dses_ros", ["package.xml"]),
        ("share/dses_ros/launch", ["launch/track.launch.xml"]),
    ],
    entry_points={"console_scripts": ["node = dses_ros.node:main"]},
)
