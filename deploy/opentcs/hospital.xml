<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
<!-- A synthetic hospital: a ground floor (G) and a ward floor (U), each a one-way loop with bays, joined by a lift. -->
<model version="7.0.0" name="synthetic-hospital">
  <point name="G1" positionX="0" positionY="0" positionZ="0" vehicleOrientationAngle="NaN" type="HALT_POSITION">
    <maxVehicleBoundingBox length="1000" width="1000" height="1000" referenceOffsetX="0" referenceOffsetY="0"/>
    <pointLayout labelOffsetX="-10" labelOffsetY="-20" layerId="0"/>
  </point>
  <point name="G2" positionX="12000" positionY="0" positionZ="0" vehicleOrientationAngle="NaN" type="HALT_POSITION">
    <maxVehicleBoundingBox length="1000" width="1000" height="1000" referenceOffsetX="0" referenceOffsetY="0"/>
    <pointLayout labelOffsetX="-10" labelOffsetY="-20" layerId="0"/>
  </point>
  <point name="G3" positionX="24000" positionY="0" positionZ="0" vehicleOrientationAngle="NaN" type="HALT_POSITION">
    <maxVehicleBoundingBox length="1000" width="1000" height="1000" referenceOffsetX="0" referenceOffsetY="0"/>
    <pointLayout labelOffsetX="-10" labelOffsetY="-20" layerId="0"/>
  </point>
  <point name="G4" positionX="36000" positionY="0" positionZ="0" vehicleOrientationAngle="NaN" type="HALT_POSITION">
    <maxVehicleBoundingBox length="1000" width="1000" height="1000" referenceOffsetX="0" referenceOffsetY="0"/>
    <pointLayout labelOffsetX="-10" labelOffsetY="-20" layerId="0"/>
  </point>
  <point name="G5" positionX="36000" positionY="12000" positionZ="0" vehicleOrientationAngle="NaN" type="HALT_POSITION">
    <maxVehicleBoundingBox length="1000" width="1000" height="1000" referenceOffsetX="0" referenceOffsetY="0"/>
    <pointLayout labelOffsetX="-10" labelOffsetY="-20" layerId="0"/>
  </point>
  <point name="G6" positionX="24000" positionY="12000" positionZ="0" vehicleOrientationAngle="NaN" type="HALT_POSITION">
    <maxVehicleBoundingBox length="1000" width="1000" height="1000" referenceOffsetX="0" referenceOffsetY="0"/>
    <pointLayout labelOffsetX="-10" labelOffsetY="-20" layerId="0"/>
  </point>
  <point name="G7" positionX="12000" positionY="12000" positionZ="0" vehicleOrientationAngle="NaN" type="HALT_POSITION">
    <maxVehicleBoundingBox length="1000" width="1000" height="1000" referenceOffsetX="0" referenceOffsetY="0"/>
    <pointLayout labelOffsetX="-10" labelOffsetY="-20" layerId="0"/>
  </point>
  <point name="G8" positionX="0" positionY="12000" positionZ="0" vehicleOrientationAngle="NaN" type="HALT_POSITION">
    <maxVehicleBoundingBox length="1000" width="1000" height="1000" referenceOffsetX="0" referenceOffsetY="0"/>
    <pointLayout labelOffsetX="-10" labelOffsetY="-20" layerId="0"/>
  </point>
  <point name="U1" positionX="36000" positionY="60000" positionZ="4000" vehicleOrientationAngle="NaN" type="HALT_POSITION">
    <maxVehicleBoundingBox length="1000" width="1000" height="1000" referenceOffsetX="0" referenceOffsetY="0"/>
    <pointLayout labelOffsetX="-10" labelOffsetY="-20" layerId="0"/>
  </point>
  <point name="U2" positionX="36000" positionY="72000" positionZ="4000" vehicleOrientationAngle="NaN" type="HALT_POSITION">
    <maxVehicleBoundingBox length="1000" width="1000" height="1000" referenceOffsetX="0" referenceOffsetY="0"/>
    <pointLayout labelOffsetX="-10" labelOffsetY="-20" layerId="0"/>
  </point>
  <point name="U3" positionX="24000" positionY="72000" positionZ="4000" vehicleOrientationAngle="NaN" type="HALT_POSITION">
    <maxVehicleBoundingBox length="1000" width="1000" height="1000" referenceOffsetX="0" referenceOffsetY="0"/>
    <pointLayout labelOffsetX="-10" labelOffsetY="-20" layerId="0"/>
  </point>
  <point name="U4" positionX="12000" positionY="72000" positionZ="4000" vehicleOrientationAngle="NaN" type="HALT_POSITION">
    <maxVehicleBoundingBox length="1000" width="1000" height="1000" referenceOffsetX="0" referenceOffsetY="0"/>
    <pointLayout labelOffsetX="-10" labelOffsetY="-20" layerId="0"/>
  </point>
  <point name="U5" positionX="12000" positionY="60000" positionZ="4000" vehicleOrientationAngle="NaN" type="HALT_POSITION">
    <maxVehicleBoundingBox length="1000" width="1000" height="1000" referenceOffsetX="0" referenceOffsetY="0"/>
    <pointLayout labelOffsetX="-10" labelOffsetY="-20" layerId="0"/>
  </point>
  <point name="U6" positionX="24000" positionY="60000" positionZ="4000" vehicleOrientationAngle="NaN" type="HALT_POSITION">
    <maxVehicleBoundingBox length="1000" width="1000" height="1000" referenceOffsetX="0" referenceOffsetY="0"/>
    <pointLayout labelOffsetX="-10" labelOffsetY="-20" layerId="0"/>
  </point>
  <point name="Kitchen bay" positionX="6000" positionY="-4000" positionZ="0" vehicleOrientationAngle="NaN" type="HALT_POSITION">
    <maxVehicleBoundingBox length="1000" width="1000" height="1000" referenceOffsetX="0" referenceOffsetY="0"/>
    <pointLayout labelOffsetX="-10" labelOffsetY="-20" layerId="0"/>
  </point>
  <point name="Laundry bay" positionX="18000" positionY="-4000" positionZ="0" vehicleOrientationAngle="NaN" type="HALT_POSITION">
    <maxVehicleBoundingBox length="1000" width="1000" height="1000" referenceOffsetX="0" referenceOffsetY="0"/>
    <pointLayout labelOffsetX="-10" labelOffsetY="-20" layerId="0"/>
  </point>
  <point name="Pharmacy bay" positionX="30000" positionY="-4000" positionZ="0" vehicleOrientationAngle="NaN" type="HALT_POSITION">
    <maxVehicleBoundingBox length="1000" width="1000" height="1000" referenceOffsetX="0" referenceOffsetY="0"/>
    <pointLayout labelOffsetX="-10" labelOffsetY="-20" layerId="0"/>
  </point>
  <point name="Waste bay" positionX="18000" positionY="16000" positionZ="0" vehicleOrientationAngle="NaN" type="HALT_POSITION">
    <maxVehicleBoundingBox length="1000" width="1000" height="1000" referenceOffsetX="0" referenceOffsetY="0"/>
    <pointLayout labelOffsetX="-10" labelOffsetY="-20" layerId="0"/>
  </point>
  <point name="Parking 1" positionX="-4000" positionY="6000" positionZ="0" vehicleOrientationAngle="NaN" type="PARK_POSITION">
    <maxVehicleBoundingBox length="1000" width="1000" height="1000" referenceOffsetX="0" referenceOffsetY="0"/>
    <pointLayout labelOffsetX="-10" labelOffsetY="-20" layerId="0"/>
  </point>
  <point name="Parking 2" positionX="6000" positionY="16000" positionZ="0" vehicleOrientationAngle="NaN" type="PARK_POSITION">
    <maxVehicleBoundingBox length="1000" width="1000" height="1000" referenceOffsetX="0" referenceOffsetY="0"/>
    <pointLayout labelOffsetX="-10" labelOffsetY="-20" layerId="0"/>
  </point>
  <point name="Parking 3" positionX="30000" positionY="16000" positionZ="0" vehicleOrientationAngle="NaN" type="PARK_POSITION">
    <maxVehicleBoundingBox length="1000" width="1000" height="1000" referenceOffsetX="0" referenceOffsetY="0"/>
    <pointLayout labelOffsetX="-10" labelOffsetY="-20" layerId="0"/>
  </point>
  <point name="Parking 4" positionX="18000" positionY="4000" positionZ="0" vehicleOrientationAngle="NaN" type="PARK_POSITION">
    <maxVehicleBoundingBox length="1000" width="1000" height="1000" referenceOffsetX="0" referenceOffsetY="0"/>
    <pointLayout labelOffsetX="-10" labelOffsetY="-20" layerId="0"/>
  </point>
  <point name="Dock 1" positionX="6000" positionY="8000" positionZ="0" vehicleOrientationAngle="NaN" type="HALT_POSITION">
    <maxVehicleBoundingBox length="1000" width="1000" height="1000" referenceOffsetX="0" referenceOffsetY="0"/>
    <pointLayout labelOffsetX="-10" labelOffsetY="-20" layerId="0"/>
  </point>
  <point name="Dock 2" positionX="30000" positionY="8000" positionZ="0" vehicleOrientationAngle="NaN" type="HALT_POSITION">
    <maxVehicleBoundingBox length="1000" width="1000" height="1000" referenceOffsetX="0" referenceOffsetY="0"/>
    <pointLayout labelOffsetX="-10" labelOffsetY="-20" layerId="0"/>
  </point>
  <point name="Ward A bay" positionX="18000" positionY="76000" positionZ="4000" vehicleOrientationAngle="NaN" type="HALT_POSITION">
    <maxVehicleBoundingBox length="1000" width="1000" height="1000" referenceOffsetX="0" referenceOffsetY="0"/>
    <pointLayout labelOffsetX="-10" labelOffsetY="-20" layerId="0"/>
  </point>
  <point name="Ward B bay" positionX="8000" positionY="66000" positionZ="4000" vehicleOrientationAngle="NaN" type="HALT_POSITION">
    <maxVehicleBoundingBox length="1000" width="1000" height="1000" referenceOffsetX="0" referenceOffsetY="0"/>
    <pointLayout labelOffsetX="-10" labelOffsetY="-20" layerId="0"/>
  </point>
  <point name="Ward C bay" positionX="18000" positionY="56000" positionZ="4000" vehicleOrientationAngle="NaN" type="HALT_POSITION">
    <maxVehicleBoundingBox length="1000" width="1000" height="1000" referenceOffsetX="0" referenceOffsetY="0"/>
    <pointLayout labelOffsetX="-10" labelOffsetY="-20" layerId="0"/>
  </point>
  <point name="Parking 5" positionX="30000" positionY="56000" positionZ="4000" vehicleOrientationAngle="NaN" type="PARK_POSITION">
    <maxVehicleBoundingBox length="1000" width="1000" height="1000" referenceOffsetX="0" referenceOffsetY="0"/>
    <pointLayout labelOffsetX="-10" labelOffsetY="-20" layerId="0"/>
  </point>
  <point name="Lift in G" positionX="42000" positionY="2000" positionZ="0" vehicleOrientationAngle="NaN" type="HALT_POSITION">
    <maxVehicleBoundingBox length="1000" width="1000" height="1000" referenceOffsetX="0" referenceOffsetY="0"/>
    <pointLayout labelOffsetX="-10" labelOffsetY="-20" layerId="0"/>
  </point>
  <point name="Lift out G" positionX="42000" positionY="10000" positionZ="0" vehicleOrientationAngle="NaN" type="HALT_POSITION">
    <maxVehicleBoundingBox length="1000" width="1000" height="1000" referenceOffsetX="0" referenceOffsetY="0"/>
    <pointLayout labelOffsetX="-10" labelOffsetY="-20" layerId="0"/>
  </point>
  <point name="Lift in U" positionX="42000" positionY="62000" positionZ="4000" vehicleOrientationAngle="NaN" type="HALT_POSITION">
    <maxVehicleBoundingBox length="1000" width="1000" height="1000" referenceOffsetX="0" referenceOffsetY="0"/>
    <pointLayout labelOffsetX="-10" labelOffsetY="-20" layerId="0"/>
  </point>
  <point name="Lift out U" positionX="42000" positionY="70000" positionZ="4000" vehicleOrientationAngle="NaN" type="HALT_POSITION">
    <maxVehicleBoundingBox length="1000" width="1000" height="1000" referenceOffsetX="0" referenceOffsetY="0"/>
    <pointLayout labelOffsetX="-10" labelOffsetY="-20" layerId="0"/>
  </point>
  <path name="G1 --- G2" sourcePoint="G1" destinationPoint="G2" length="12000" maxVelocity="1200" maxReverseVelocity="0" locked="false">
    <pathLayout connectionType="DIRECT" layerId="0"/>
  </path>
  <path name="G2 --- G3" sourcePoint="G2" destinationPoint="G3" length="12000" maxVelocity="1200" maxReverseVelocity="0" locked="false">
    <pathLayout connectionType="DIRECT" layerId="0"/>
  </path>
  <path name="G3 --- G4" sourcePoint="G3" destinationPoint="G4" length="12000" maxVelocity="1200" maxReverseVelocity="0" locked="false">
    <pathLayout connectionType="DIRECT" layerId="0"/>
  </path>
  <path name="G4 --- G5" sourcePoint="G4" destinationPoint="G5" length="12000" maxVelocity="1200" maxReverseVelocity="0" locked="false">
    <pathLayout connectionType="DIRECT" layerId="0"/>
  </path>
  <path name="G5 --- G6" sourcePoint="G5" destinationPoint="G6" length="12000" maxVelocity="1200" maxReverseVelocity="0" locked="false">
    <pathLayout connectionType="DIRECT" layerId="0"/>
  </path>
  <path name="G6 --- G7" sourcePoint="G6" destinationPoint="G7" length="12000" maxVelocity="1200" maxReverseVelocity="0" locked="false">
    <pathLayout connectionType="DIRECT" layerId="0"/>
  </path>
  <path name="G7 --- G8" sourcePoint="G7" destinationPoint="G8" length="12000" maxVelocity="1200" maxReverseVelocity="0" locked="false">
    <pathLayout connectionType="DIRECT" layerId="0"/>
  </path>
  <path name="G8 --- G1" sourcePoint="G8" destinationPoint="G1" length="12000" maxVelocity="1200" maxReverseVelocity="0" locked="false">
    <pathLayout connectionType="DIRECT" layerId="0"/>
  </path>
  <path name="U1 --- U2" sourcePoint="U1" destinationPoint="U2" length="12000" maxVelocity="1200" maxReverseVelocity="0" locked="false">
    <pathLayout connectionType="DIRECT" layerId="0"/>
  </path>
  <path name="U2 --- U3" sourcePoint="U2" destinationPoint="U3" length="12000" maxVelocity="1200" maxReverseVelocity="0" locked="false">
    <peripheralOperation completionRequired="true" executionTrigger="AFTER_ALLOCATION" locationName="Ward door" name="Open"/>
    <pathLayout connectionType="DIRECT" layerId="0"/>
  </path>
  <path name="U3 --- U4" sourcePoint="U3" destinationPoint="U4" length="12000" maxVelocity="1200" maxReverseVelocity="0" locked="false">
    <pathLayout connectionType="DIRECT" layerId="0"/>
  </path>
  <path name="U4 --- U5" sourcePoint="U4" destinationPoint="U5" length="12000" maxVelocity="1200" maxReverseVelocity="0" locked="false">
    <pathLayout connectionType="DIRECT" layerId="0"/>
  </path>
  <path name="U5 --- U6" sourcePoint="U5" destinationPoint="U6" length="12000" maxVelocity="1200" maxReverseVelocity="0" locked="false">
    <pathLayout connectionType="DIRECT" layerId="0"/>
  </path>
  <path name="U6 --- U1" sourcePoint="U6" destinationPoint="U1" length="12000" maxVelocity="1200" maxReverseVelocity="0" locked="false">
    <pathLayout connectionType="DIRECT" layerId="0"/>
  </path>
  <path name="G1 --- Kitchen bay" sourcePoint="G1" destinationPoint="Kitchen bay" length="7211" maxVelocity="800" maxReverseVelocity="0" locked="false">
    <pathLayout connectionType="DIRECT" layerId="0"/>
  </path>
  <path name="Kitchen bay --- G2" sourcePoint="Kitchen bay" destinationPoint="G2" length="7211" maxVelocity="800" maxReverseVelocity="0" locked="false">
    <pathLayout connectionType="DIRECT" layerId="0"/>
  </path>
  <path name="G2 --- Laundry bay" sourcePoint="G2" destinationPoint="Laundry bay" length="7211" maxVelocity="800" maxReverseVelocity="0" locked="false">
    <pathLayout connectionType="DIRECT" layerId="0"/>
  </path>
  <path name="Laundry bay --- G3" sourcePoint="Laundry bay" destinationPoint="G3" length="7211" maxVelocity="800" maxReverseVelocity="0" locked="false">
    <pathLayout connectionType="DIRECT" layerId="0"/>
  </path>
  <path name="G3 --- Pharmacy bay" sourcePoint="G3" destinationPoint="Pharmacy bay" length="7211" maxVelocity="800" maxReverseVelocity="0" locked="false">
    <pathLayout connectionType="DIRECT" layerId="0"/>
  </path>
  <path name="Pharmacy bay --- G4" sourcePoint="Pharmacy bay" destinationPoint="G4" length="7211" maxVelocity="800" maxReverseVelocity="0" locked="false">
    <pathLayout connectionType="DIRECT" layerId="0"/>
  </path>
  <path name="G6 --- Waste bay" sourcePoint="G6" destinationPoint="Waste bay" length="7211" maxVelocity="800" maxReverseVelocity="0" locked="false">
    <pathLayout connectionType="DIRECT" layerId="0"/>
  </path>
  <path name="Waste bay --- G7" sourcePoint="Waste bay" destinationPoint="G7" length="7211" maxVelocity="800" maxReverseVelocity="0" locked="false">
    <pathLayout connectionType="DIRECT" layerId="0"/>
  </path>
  <path name="G8 --- Parking 1" sourcePoint="G8" destinationPoint="Parking 1" length="7211" maxVelocity="800" maxReverseVelocity="0" locked="false">
    <pathLayout connectionType="DIRECT" layerId="0"/>
  </path>
  <path name="Parking 1 --- G1" sourcePoint="Parking 1" destinationPoint="G1" length="7211" maxVelocity="800" maxReverseVelocity="0" locked="false">
    <pathLayout connectionType="DIRECT" layerId="0"/>
  </path>
  <path name="G7 --- Parking 2" sourcePoint="G7" destinationPoint="Parking 2" length="7211" maxVelocity="800" maxReverseVelocity="0" locked="false">
    <pathLayout connectionType="DIRECT" layerId="0"/>
  </path>
  <path name="Parking 2 --- G8" sourcePoint="Parking 2" destinationPoint="G8" length="7211" maxVelocity="800" maxReverseVelocity="0" locked="false">
    <pathLayout connectionType="DIRECT" layerId="0"/>
  </path>
  <path name="G5 --- Parking 3" sourcePoint="G5" destinationPoint="Parking 3" length="7211" maxVelocity="800" maxReverseVelocity="0" locked="false">
    <pathLayout connectionType="DIRECT" layerId="0"/>
  </path>
  <path name="Parking 3 --- G6" sourcePoint="Parking 3" destinationPoint="G6" length="7211" maxVelocity="800" maxReverseVelocity="0" locked="false">
    <pathLayout connectionType="DIRECT" layerId="0"/>
  </path>
  <path name="G2 --- Parking 4" sourcePoint="G2" destinationPoint="Parking 4" length="7211" maxVelocity="800" maxReverseVelocity="0" locked="false">
    <pathLayout connectionType="DIRECT" layerId="0"/>
  </path>
  <path name="Parking 4 --- G3" sourcePoint="Parking 4" destinationPoint="G3" length="7211" maxVelocity="800" maxReverseVelocity="0" locked="false">
    <pathLayout connectionType="DIRECT" layerId="0"/>
  </path>
  <path name="G7 --- Dock 1" sourcePoint="G7" destinationPoint="Dock 1" length="7211" maxVelocity="800" maxReverseVelocity="0" locked="false">
    <pathLayout connectionType="DIRECT" layerId="0"/>
  </path>
  <path name="Dock 1 --- G8" sourcePoint="Dock 1" destinationPoint="G8" length="7211" maxVelocity="800" maxReverseVelocity="0" locked="false">
    <pathLayout connectionType="DIRECT" layerId="0"/>
  </path>
  <path name="G5 --- Dock 2" sourcePoint="G5" destinationPoint="Dock 2" length="7211" maxVelocity="800" maxReverseVelocity="0" locked="false">
    <pathLayout connectionType="DIRECT" layerId="0"/>
  </path>
  <path name="Dock 2 --- G6" sourcePoint="Dock 2" destinationPoint="G6" length="7211" maxVelocity="800" maxReverseVelocity="0" locked="false">
    <pathLayout connectionType="DIRECT" layerId="0"/>
  </path>
  <path name="U3 --- Ward A bay" sourcePoint="U3" destinationPoint="Ward A bay" length="7211" maxVelocity="800" maxReverseVelocity="0" locked="false">
    <pathLayout connectionType="DIRECT" layerId="0"/>
  </path>
  <path name="Ward A bay --- U4" sourcePoint="Ward A bay" destinationPoint="U4" length="7211" maxVelocity="800" maxReverseVelocity="0" locked="false">
    <pathLayout connectionType="DIRECT" layerId="0"/>
  </path>
  <path name="U4 --- Ward B bay" sourcePoint="U4" destinationPoint="Ward B bay" length="7211" maxVelocity="800" maxReverseVelocity="0" locked="false">
    <pathLayout connectionType="DIRECT" layerId="0"/>
  </path>
  <path name="Ward B bay --- U5" sourcePoint="Ward B bay" destinationPoint="U5" length="7211" maxVelocity="800" maxReverseVelocity="0" locked="false">
    <pathLayout connectionType="DIRECT" layerId="0"/>
  </path>
  <path name="U5 --- Ward C bay" sourcePoint="U5" destinationPoint="Ward C bay" length="7211" maxVelocity="800" maxReverseVelocity="0" locked="false">
    <pathLayout connectionType="DIRECT" layerId="0"/>
  </path>
  <path name="Ward C bay --- U6" sourcePoint="Ward C bay" destinationPoint="U6" length="7211" maxVelocity="800" maxReverseVelocity="0" locked="false">
    <pathLayout connectionType="DIRECT" layerId="0"/>
  </path>
  <path name="U6 --- Parking 5" sourcePoint="U6" destinationPoint="Parking 5" length="7211" maxVelocity="800" maxReverseVelocity="0" locked="false">
    <pathLayout connectionType="DIRECT" layerId="0"/>
  </path>
  <path name="Parking 5 --- U1" sourcePoint="Parking 5" destinationPoint="U1" length="7211" maxVelocity="800" maxReverseVelocity="0" locked="false">
    <pathLayout connectionType="DIRECT" layerId="0"/>
  </path>
  <path name="G4 --- Lift in G" sourcePoint="G4" destinationPoint="Lift in G" length="6325" maxVelocity="800" maxReverseVelocity="0" locked="false">
    <pathLayout connectionType="DIRECT" layerId="0"/>
  </path>
  <path name="Lift out G --- G5" sourcePoint="Lift out G" destinationPoint="G5" length="6325" maxVelocity="800" maxReverseVelocity="0" locked="false">
    <pathLayout connectionType="DIRECT" layerId="0"/>
  </path>
  <path name="U1 --- Lift in U" sourcePoint="U1" destinationPoint="Lift in U" length="6325" maxVelocity="800" maxReverseVelocity="0" locked="false">
    <pathLayout connectionType="DIRECT" layerId="0"/>
  </path>
  <path name="Lift out U --- U2" sourcePoint="Lift out U" destinationPoint="U2" length="6325" maxVelocity="800" maxReverseVelocity="0" locked="false">
    <pathLayout connectionType="DIRECT" layerId="0"/>
  </path>
  <path name="Lift in G --- Lift out U" sourcePoint="Lift in G" destinationPoint="Lift out U" length="4000" maxVelocity="500" maxReverseVelocity="0" locked="false">
    <peripheralOperation completionRequired="true" executionTrigger="AFTER_ALLOCATION" locationName="Lift" name="Ride"/>
    <pathLayout connectionType="DIRECT" layerId="0"/>
  </path>
  <path name="Lift in U --- Lift out G" sourcePoint="Lift in U" destinationPoint="Lift out G" length="4000" maxVelocity="500" maxReverseVelocity="0" locked="false">
    <peripheralOperation completionRequired="true" executionTrigger="AFTER_ALLOCATION" locationName="Lift" name="Ride"/>
    <pathLayout connectionType="DIRECT" layerId="0"/>
  </path>
  <vehicle name="AGV-1" energyLevelCritical="15" energyLevelGood="80" energyLevelFullyRecharged="95" energyLevelSufficientlyRecharged="40" maxVelocity="1200" maxReverseVelocity="0">
    <boundingBox length="1000" width="1000" height="1000" referenceOffsetX="0" referenceOffsetY="0"/>
    <property name="loopback:initialPosition" value="Parking 1"/>
    <property name="loopback:loadOperation" value="pick"/>
    <property name="loopback:operatingTime" value="20000"/>
    <property name="loopback:unloadOperation" value="drop"/>
    <property name="tcs:preferredAdapterClass" value="org.opentcs.virtualvehicle.LoopbackCommunicationAdapterFactory"/>
    <vehicleLayout color="#0066CC"/>
  </vehicle>
  <vehicle name="AGV-2" energyLevelCritical="15" energyLevelGood="80" energyLevelFullyRecharged="95" energyLevelSufficientlyRecharged="40" maxVelocity="1200" maxReverseVelocity="0">
    <boundingBox length="1000" width="1000" height="1000" referenceOffsetX="0" referenceOffsetY="0"/>
    <property name="loopback:initialPosition" value="Parking 2"/>
    <property name="loopback:loadOperation" value="pick"/>
    <property name="loopback:operatingTime" value="20000"/>
    <property name="loopback:unloadOperation" value="drop"/>
    <property name="tcs:preferredAdapterClass" value="org.opentcs.virtualvehicle.LoopbackCommunicationAdapterFactory"/>
    <vehicleLayout color="#0066CC"/>
  </vehicle>
  <vehicle name="AGV-3" energyLevelCritical="15" energyLevelGood="80" energyLevelFullyRecharged="95" energyLevelSufficientlyRecharged="40" maxVelocity="1200" maxReverseVelocity="0">
    <boundingBox length="1000" width="1000" height="1000" referenceOffsetX="0" referenceOffsetY="0"/>
    <property name="loopback:initialPosition" value="Parking 3"/>
    <property name="loopback:loadOperation" value="pick"/>
    <property name="loopback:operatingTime" value="20000"/>
    <property name="loopback:unloadOperation" value="drop"/>
    <property name="tcs:preferredAdapterClass" value="org.opentcs.virtualvehicle.LoopbackCommunicationAdapterFactory"/>
    <vehicleLayout color="#0066CC"/>
  </vehicle>
  <vehicle name="AGV-4" energyLevelCritical="15" energyLevelGood="80" energyLevelFullyRecharged="95" energyLevelSufficientlyRecharged="40" maxVelocity="1200" maxReverseVelocity="0">
    <boundingBox length="1000" width="1000" height="1000" referenceOffsetX="0" referenceOffsetY="0"/>
    <property name="loopback:initialPosition" value="Parking 4"/>
    <property name="loopback:loadOperation" value="pick"/>
    <property name="loopback:operatingTime" value="20000"/>
    <property name="loopback:unloadOperation" value="drop"/>
    <property name="tcs:preferredAdapterClass" value="org.opentcs.virtualvehicle.LoopbackCommunicationAdapterFactory"/>
    <vehicleLayout color="#0066CC"/>
  </vehicle>
  <locationType name="Station">
    <allowedOperation name="drop"/>
    <allowedOperation name="pick"/>
    <locationTypeLayout locationRepresentation="LOAD_TRANSFER_GENERIC"/>
  </locationType>
  <locationType name="Charger">
    <allowedOperation name="startCharging"/>
    <locationTypeLayout locationRepresentation="RECHARGE_GENERIC"/>
  </locationType>
  <locationType name="Door or lift">
    <allowedPeripheralOperation name="Open"/>
    <allowedPeripheralOperation name="Ride"/>
    <locationTypeLayout locationRepresentation="NONE"/>
  </locationType>
  <location name="Kitchen" positionX="8000" positionY="-5500" positionZ="0" locked="false" type="Station">
    <link point="Kitchen bay"/>
    <locationLayout labelOffsetX="-10" labelOffsetY="-20" locationRepresentation="DEFAULT" layerId="0"/>
  </location>
  <location name="Laundry" positionX="20000" positionY="-5500" positionZ="0" locked="false" type="Station">
    <link point="Laundry bay"/>
    <locationLayout labelOffsetX="-10" labelOffsetY="-20" locationRepresentation="DEFAULT" layerId="0"/>
  </location>
  <location name="Pharmacy" positionX="32000" positionY="-5500" positionZ="0" locked="false" type="Station">
    <link point="Pharmacy bay"/>
    <locationLayout labelOffsetX="-10" labelOffsetY="-20" locationRepresentation="DEFAULT" layerId="0"/>
  </location>
  <location name="Waste room" positionX="20000" positionY="14500" positionZ="0" locked="false" type="Station">
    <link point="Waste bay"/>
    <locationLayout labelOffsetX="-10" labelOffsetY="-20" locationRepresentation="DEFAULT" layerId="0"/>
  </location>
  <location name="Charger 1" positionX="8000" positionY="6500" positionZ="0" locked="false" type="Charger">
    <link point="Dock 1"/>
    <locationLayout labelOffsetX="-10" labelOffsetY="-20" locationRepresentation="DEFAULT" layerId="0"/>
  </location>
  <location name="Charger 2" positionX="32000" positionY="6500" positionZ="0" locked="false" type="Charger">
    <link point="Dock 2"/>
    <locationLayout labelOffsetX="-10" labelOffsetY="-20" locationRepresentation="DEFAULT" layerId="0"/>
  </location>
  <location name="Ward A" positionX="20000" positionY="74500" positionZ="4000" locked="false" type="Station">
    <link point="Ward A bay"/>
    <locationLayout labelOffsetX="-10" labelOffsetY="-20" locationRepresentation="DEFAULT" layerId="0"/>
  </location>
  <location name="Ward B" positionX="10000" positionY="64500" positionZ="4000" locked="false" type="Station">
    <link point="Ward B bay"/>
    <locationLayout labelOffsetX="-10" labelOffsetY="-20" locationRepresentation="DEFAULT" layerId="0"/>
  </location>
  <location name="Ward C" positionX="20000" positionY="54500" positionZ="4000" locked="false" type="Station">
    <link point="Ward C bay"/>
    <locationLayout labelOffsetX="-10" labelOffsetY="-20" locationRepresentation="DEFAULT" layerId="0"/>
  </location>
  <location name="Lift" positionX="46000" positionY="36000" positionZ="0" locked="false" type="Door or lift">
    <property name="tcs:loopbackPeripheral" value=""/>
    <locationLayout labelOffsetX="-10" labelOffsetY="-20" locationRepresentation="DEFAULT" layerId="0"/>
  </location>
  <location name="Ward door" positionX="30000" positionY="75000" positionZ="0" locked="false" type="Door or lift">
    <property name="tcs:loopbackPeripheral" value=""/>
    <locationLayout labelOffsetX="-10" labelOffsetY="-20" locationRepresentation="DEFAULT" layerId="0"/>
  </location>
  <block name="Lift car" type="SINGLE_VEHICLE_ONLY">
    <member name="Lift in G --- Lift out U"/>
    <member name="Lift in U --- Lift out G"/>
    <blockLayout color="#CC0000"/>
  </block>
  <visualLayout name="Floors" scaleX="50.0" scaleY="50.0">
    <layer id="0" ordinal="0" visible="true" name="Both floors" groupId="0"/>
    <layerGroup id="0" name="Hospital" visible="true"/>
  </visualLayout>
</model>
